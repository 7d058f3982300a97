// Programs of several files, C++, and what `--copy` takes.

import { join } from "node:path";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { inFolder, kernlet, kernletWith, script } from "../support/command.ts";
import { CROSS_CXX, execute, hostTest, outputOf, Unavailable } from "../support/host.ts";

const PROJECT = {
  "app/main.c":
    `#include <stdio.h>\n#include "greet.h"\nint main(int argc) { greet(WORDS, argc); }`,
  "app/my include/greet.h": "void greet(const char *, int);",
  "app/greet.cc": `#include <cstdio>
namespace deep { template <class T> T peek(T *at) { return *at; } }
extern "C" void greet(const char *words, int count) { puts(words); if (count > 1) deep::peek((int *)8); }`,
};
const BUILD = [
  "--source",
  "greet.cc",
  "--cflags",
  `-w -I'my include'`,
  "--cflags",
  `-DWORDS='"a b"'`,
];

hostTest("--source and --cflags reach the compiler, and a recording moves with them", async () => {
  await execute(CROSS_CXX, ["--version"]);
  await inFolder(PROJECT, async (folder) => {
    const app = join(folder, "app");
    const tested = await kernlet(["test", ...BUILD, "."], app);
    assertMatch(tested.stdout, /pass {2}main.c\n[^]*1 passed/);
    const ran = await kernlet(["run", ...BUILD, "--save", "r.json", "main.c", "--", "x.c"], app);
    assertMatch(ran.stderr, /^kernlet: pid 2 .* at (int )?deep::peek<int>\(int\*\) \(greet.cc:2\)/);
    await Deno.rename(app, join(folder, "moved"));
    const replayed = await kernlet(["replay", "moved/r.json"], folder);
    assertEquals(replayed.code, 1);
    assertStringIncludes(replayed.stderr, "deep::peek<int>(int*) (moved/greet.cc:2)");
  });
});

hostTest("a second source file is an argument, and the flag for it is named", async () => {
  await execute(CROSS_CXX, ["--version"]);
  await inFolder({ "a.c": "int main(int argc) { return argc; }" }, async (folder) => {
    const run = (...args) => kernlet(["run", ...args], folder);
    const { code, stderr } = await run("a.c", "b.c");
    assertEquals(code, 2);
    assertStringIncludes(stderr, "write --source b.c");
    for (
      const [args, message] of [
        [["--source", "b.c", "a.c"], "b.c: no such file"],
        [["--cflags", "'-O2", "a.c"], "A quote is not closed"],
        [["--cflags", "-fsyntax-only", "a.c"], "no program is made"],
        [["--source", "a.c", "readonly"], "--source is for a C or C++ program"],
        [["--sysroot", "a.c", "readonly"], "is not a folder"],
      ]
    ) {
      const refused = await run(...args);
      assertEquals(refused.code, 125);
      assertStringIncludes(refused.stderr, message);
    }
  });
});

hostTest("a symbol that would demangle to gigabytes stays mangled", async () => {
  await execute(CROSS_CXX, ["--version"]);
  const doublings = Array.from(
    { length: 30 },
    (_, index) => `S${index.toString(36).toUpperCase()}_`,
  );
  const symbol = `_Z1f1AIiiE${doublings.map((part) => `S_I${part}${part}E`).join("")}`;
  const source = `void ${symbol}(void) { *(int *)8 = 1; }\nint main(void) { ${symbol}(); }`;
  const { stderr } = await kernletWith({ "a.c": source }, ["run", "a.c"]);
  assertStringIncludes(stderr, `at ${symbol} (a.c:1)`);
});

const READER = script(`for (const path of JSON.parse(sys.argv[1])) {
  const file = yield* sys.open(path, k.O_RDONLY);
  yield* sys.print(file < 0 ? k.errnoName(sys.errno) : String(yield* sys.lseek(file, 0, k.SEEK_END)));
}`);

for (
  const [kind, name, inGuest] of [["UTF-8", "café", "café"], ["not UTF-8", "caf\\351", "caf\udce9"]]
) {
  hostTest(`--copy keeps links as links, among names that are ${kind}`, async () => {
    if (Deno.build.os !== "linux") throw new Unavailable("only Linux takes any bytes for a name");
    await inFolder({ "read.ts": READER, "secret": "outside" }, async (folder) => {
      const long = "long".repeat(40);
      await outputOf("sh", [
        "-ec",
        `name=$(printf '${name}'); mkdir -p tree/"$name"/${long}; cd tree
        printf 12345 > "$name"/${long}/file; ln "$name"/${long}/file twin; : > empty
        ln -s "$name"/${long}/file inside; ln -s ../secret up; ln -s "$PWD"/../secret out; ln -s . loop`,
      ], { cwd: folder });
      const paths = [`${inGuest}/${long}/file`, "twin", "empty", "loop/inside", "up", "out"];
      const args = [
        "--copy",
        "tree:/tree",
        "read.ts",
        JSON.stringify(paths.map((path) => `/tree/${path}`)),
      ];
      const { stdout, stderr } = await kernlet(["run", ...args], folder, "", { TAR_OPTIONS: "-h" });
      assertEquals([stdout, stderr], ["5\n5\n0\n5\nENOENT\nENOENT\n", ""]);

      await outputOf("truncate", ["-s", "1T", "tree/huge"], { cwd: folder });
      assertStringIncludes(
        (await kernlet(["run", ...args], folder)).stderr,
        "tree/huge does not fit",
      );
    });
  });
}
