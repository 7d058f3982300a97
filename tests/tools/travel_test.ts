// A recording goes with its files to another folder, or through a checkout that changes line ends.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { formatRecording, record } from "kernlet";
import { compile } from "../../tools/cli/compile.ts";
import { listingOf } from "../../tools/cli/copy_listing.ts";
import { hasChanged, hashOf } from "../../tools/cli/program_files.ts";
import { inFolder, kernlet, script } from "../support/command.ts";
import { CROSS_CC, CROSS_CXX, crossBuild, execute, hostTest, outputOf } from "../support/host.ts";

const FAR = "a=b $c/and a much longer name, é";
const APP = {
  "src/main.c": `#include <assert.h>
#include <stdio.h>
#include <sys/stat.h>
#include "near.h"
#include <far.h>
const char *other(void);
int main(int argc, char **argv) {
  struct stat own;
  stat("/proc/self/exe", &own);
  printf("%s %s %s %s\\n%s %s %s\\n", __FILE__, NEAR, FAR, other(), __DATE__, __TIME__, __TIMESTAMP__);
  printf("%s %ld\\n", argv[0], (long)own.st_size);
  fflush(stdout);
  check(argc);
}
`,
  "src/near.h": "static const char *NEAR = __FILE__;\n",
  "include/far.h": "static const char *FAR = __FILE__;\nvoid check(int n) { assert(n == 9); }\n",
  "lib/other.c": "const char *other(void) { return __FILE__; }\n",
};

const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [join(folder, name), text]));
const fromWindows = (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`;
const sha256 = (text) => createHash("sha256").update(text).digest("hex");

async function move(from, to) {
  await Deno.mkdir(dirname(to), { recursive: true });
  await Deno.rename(from, to);
}

async function edit(path, change) {
  await Deno.writeTextFile(path, change(await Deno.readTextFile(path)));
}

hostTest("a C program replays after a move and a change of line ends", async () => {
  await execute(CROSS_CC, ["--version"]);
  await inFolder(under("app", APP), async (folder) => {
    const ran = await kernlet([
      ...["run", "--save", "app/r.json", "--source", "app/lib/other.c"],
      ...["--cflags", "-Iapp/include", join(folder, "app/src/main.c")],
    ], folder);
    assertStringIncludes(ran.stdout, "main.c near.h far.h other.c\nJan  1 2025 00:00:00 Wed Jan");
    assertStringIncludes(ran.stderr, "check (app/include/far.h:2)");

    const app = join(folder, FAR);
    await move(join(folder, "app"), app);
    for (const name of [...Object.keys(APP), "r.json"]) await edit(join(app, name), fromWindows);
    const again = await kernlet(["replay", "../r.json"], join(app, "include"));
    assertEquals(again.stdout, ran.stdout);
    assertStringIncludes(again.stderr, "check (far.h:2)");
    assertStringIncludes(again.stderr, `main (${app}/src/main.c:13)`);
    assert(!/changed|diverges/.test(again.stderr), again.stderr);

    for (const name of ["include/far.h", "lib/other.c"]) {
      await edit(join(app, name), (text) => `${text}// a remark\n`);
    }
    const { stderr } = await kernlet(["replay", "r.json"], app);
    assertEquals(stderr.match(/\S+(?= has changed)/g), ["lib/other.c", "include/far.h"]);
  });
});

hostTest("an executable differs only in the paths for debugging", async () => {
  const files = {
    "main.cc": `#include <source_location>
#include <sub/one.h>
extern "C" int two(), three();
int main() { return *std::source_location::current().file_name() + one() + two() + three(); }\n`,
    "include/sub/one.h": "inline int one() { return *__builtin_FILE(); }\n",
    "two.cc": 'extern "C" int two(void) { return *__FILE__; }\n',
    "three.c": "int three(void) { return 3; }\n",
  };
  await inFolder({ ...under("a", files), ...under(FAR, files) }, async (folder) => {
    const build = async (name, cwd) => {
      const at = (file) => join(folder, name, file);
      await outputOf(CROSS_CXX, ["-xc", "-shared", at("three.c"), "-o", at("libthree.so")]);
      const bytes = await compile(at("main.cc"), {
        sources: [at("two.cc"), at("libthree.so")],
        flags: ["-std=c++20", "-isystem", at("include")],
        folder: cwd,
      });
      return Buffer.from(bytes).toString("latin1");
    };
    const [one, other] = [await build("a", join(folder, "a")), await build(FAR, "/")];
    assertEquals(one.length, other.length);
    const loaded = one.indexOf("GCC: (");
    assert(loaded > 4096 && one.slice(0, loaded) === other.slice(0, loaded));
    assertStringIncludes(other, Buffer.from(`/${FAR}/two.cc\0`).toString("latin1"));
  });
});

hostTest("an assembly file's lines are found under a path with a =", async () => {
  await execute(CROSS_CC, ["--version"]);
  const files = { "a.c": "int f(void); int main() { f(); }", "f.S": ".globl f\nf: ld a0, 0(x0)\n" };
  await inFolder(under(FAR, files), async (folder) => {
    const { stderr } = await kernlet(["run", "--source", "f.S", "a.c"], join(folder, FAR));
    assertMatch(stderr, / at f\.S:2\n/);
  });
});

hostTest("a version 1 recording gets the __FILE__ that it had, wherever it is now", async () => {
  const text = "#include <assert.h>\nint main(int argc) {\n  assert(argc == 9);\n}\n";
  await inFolder({ "x=y/a.c": text }, async (folder) => {
    const program = join(folder, "x=y/a.c");
    const binary = await crossBuild(folder, "-g", "-O0", "-pthread", program, "-lm");
    const { version: _, ...recording } = record(binary, { argv: ["a.c"] }).recording;
    const source = {
      program,
      sha256: sha256(text),
      copy: [],
      modules: [],
      folder: dirname(program),
    };
    await Deno.writeTextFile(join(folder, "x=y/r.json"), formatRecording({ source, ...recording }));
    const replay = async (name) => {
      const { stderr } = await kernlet(["replay", "r.json"], join(folder, name));
      assert(stderr.startsWith(`a.c: ${program}:3: main: Assertion`), stderr);
      assertMatch(stderr, /SIGABRT.* main \(a\.c:3\)/);
    };
    await replay("x=y");
    await move(join(folder, "x=y"), join(folder, FAR));
    await edit(join(folder, FAR, "a.c"), fromWindows);
    await replay(FAR);
  });
});

Deno.test("a text is the same in each of its forms, and a binary is not", () =>
  inFolder({}, async (folder) => {
    const path = join(folder, "file");
    const forms = ["a\nb\n", "a\r\nb\r\n", "\ufeffa\nb\n", "\ufeffa\r\nb\r\n"];
    await Deno.writeTextFile(path, "a\r\nb\n");
    const hashes = [hashOf(path), ...forms.map(sha256)];
    for (const form of [...forms, "a\nb\r\n"]) {
      await Deno.writeTextFile(path, form);
      assertEquals(hashes.filter((hash) => hasChanged(path, hash)), []);
      assert(hasChanged(path, sha256("a\nb")));
    }
    await Deno.writeTextFile(path, "\x7fELF\0\n");
    const hash = hashOf(path);
    assert(!hasChanged(path, hash));
    await Deno.writeTextFile(path, "\x7fELF\0\r\n");
    assert(hasChanged(path, hash));
  }));

Deno.test("each copied file, module and import that differs is named", () =>
  inFolder({
    "main.ts": `import "./lib/one.ts";\n${
      script(`yield* sys.lseek(yield* sys.open("/single", 0), 0, k.SEEK_END);`)
    }`,
    "lib/one.ts": 'export * from "../two.js";\n',
    "two.js": "export const two = 2;\n",
    "module.ts": "export default () => ({});\n",
    "tool.ts": script(""),
    "single": "one\ntwo\n",
    "data/same": "same",
    "data/deep/edited": "old",
    "data/gone/a": "",
    "data/gone/b": "",
  }, async (folder) => {
    const at = (name) => join(folder, name);
    const ran = await kernlet([
      ...["run", "--save", "data/r.json", "--module", "module.ts", "--copy", "data:/data"],
      ...["--copy", "single:/", "--copy", "tool.ts:/bin/tool", "main.ts"],
    ], folder);
    for (const name of ["main.ts", "two.js", "module.ts", "tool.ts"]) {
      await edit(at(name), fromWindows);
    }
    assertEquals(await kernlet(["replay", "data/r.json"], folder), ran);

    for (const name of ["two.js", "module.ts", "tool.ts", "data/deep/edited"]) {
      await edit(at(name), (text) => `${text}\n`);
    }
    await edit(at("single"), (text) => text.replaceAll("\n", "\r\n"));
    await Deno.rename(at("data/gone"), at("data/new"));
    const { code, stderr } = await kernlet(["replay", "data/r.json"], folder);
    assertEquals(code, 125);
    assertEquals(stderr.replaceAll("kernlet: ", "").split("\n").slice(0, 7), [
      "module.ts has changed since it was recorded",
      "tool.ts has changed since it was recorded",
      "two.js has changed since it was recorded",
      "data/deep/edited has changed since it was recorded",
      "data/gone was copied in when it was recorded, and is missing",
      "data/new has been added since it was recorded",
      "single has changed since it was recorded, only in its line ends",
    ]);
    assertMatch(stderr, /diverges.*calls lseek.*\nA change that is named above may be why/);
  }));

Deno.test("a recording that moves alone keeps its files, and one that goes with them names them there", () =>
  inFolder({ "app/a.ts": script(""), "app/data": "", "app/kept/x": "" }, async (folder) => {
    const app = join(folder, "app");
    await kernlet(["run", "--save", "r.json", "--copy", ".:/w", "--copy", "data:/", "a.ts"], app);
    await Deno.rename(join(app, "r.json"), join(app, "kept/r.json"));
    const alone = await kernlet(["replay", "kept/r.json"], app);
    assertEquals([alone.code, alone.stderr], [0, ""]);

    await Deno.rename(join(app, "kept/r.json"), join(app, "r.json"));
    await Deno.remove(join(app, "data"));
    await Deno.rename(app, join(folder, "moved"));
    const { code, stderr } = await kernlet(["replay", "moved/r.json"], folder);
    assertEquals(code, 125);
    assertStringIncludes(stderr, "moved/data: no such file");
  }));

Deno.test("a large folder costs a recording few bytes for each file", () => {
  const entries = new Map(Array.from(
    { length: 10_000 },
    (_, index) => [`folder ${index >> 6}/file ${index}.txt`, new TextEncoder().encode(`${index}`)],
  ));
  assert(listingOf({ host: "data", guest: "/data", entries }).length < 12 * entries.size);
});
