// kernlet conform, and what its export will and will not write.

import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { UsageError } from "kernlet";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { exportCases } from "../../tools/conform/export_cases.ts";
import { kernlet } from "../support/command.ts";

const ONE = CASES.filter(({ name }) => name === "shmat-counts");

function folderTest(name, body) {
  Deno.test(name, async () => {
    const folder = await Deno.realPath(await Deno.makeTempDir());
    try {
      await body(folder);
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  });
}

Deno.test("conform runs the chosen cases, and names those that it skips", async () => {
  const args = ["conform", "--only", "shmat-as-root", "--only", "shmat-counts", "--uid", "5"];
  assertEquals(await kernlet(args), {
    code: 0,
    stdout: "skip shmat-as-root: needs root\n1 passed, 0 failed, 1 skipped\n",
    stderr: "",
  });
});

Deno.test("conform shows a failure's rule, step and results, and ends with 1", async () => {
  const args = ["conform", "--only", "shmat-twice-counts", "--limit", "shmseg=1"];
  const { code, stdout } = await kernlet(args);
  assertEquals([code, stdout.split("\n")], [1, [
    "FAIL shmat-twice-counts (Linux): Each attachment in one process counts in shm_nattch.",
    "  step:     shmat(id, NULL, 0)",
    "  expected: success",
    "  actual:   -1 with EMFILE",
    "0 passed, 1 failed, 0 skipped",
    "",
  ]]);
});

Deno.test("conform --list prints rules", async () => {
  const { stdout } = await kernlet(["conform", "--list", "--only", "shmat-counts"]);
  assertEquals(stdout, "shmat-counts (POSIX): shmat adds one to shm_nattch.\n");
});

folderTest("conform refuses a name that matches nothing, and a flag out of place", async (cwd) => {
  for (
    const [args, message] of [
      [["--posix", "--only", "shmat-remap"], /no POSIX case has "shmat-remap"/],
      [["export", "out", "--uid", "0"], /--uid has no meaning/],
    ]
  ) {
    const { code, stderr } = await kernlet(["conform", ...args], cwd);
    assertEquals([code, readdirSync(cwd)], [125, []]);
    assertMatch(stderr, message);
  }
});

folderTest("export --posix makes its folder, and replaces it only with --force", async (cwd) => {
  const args = ["conform", "export", "my #1 os/the tests", "--posix"];
  assertEquals((await kernlet(args, cwd)).code, 0);
  const posix = CASES.filter(({ standard }) => standard === "POSIX");
  assertEquals(
    readdirSync(`${cwd}/${args[2]}`).sort(),
    ["Makefile", ...posix.map(({ name }) => `${name}.c`)].sort(),
  );
  const again = await kernlet(args, cwd);
  assertEquals(again.code, 125);
  assertMatch(again.stderr, /and \d+ more; --force replaces them/);
  assertEquals((await kernlet([...args, "--force"], cwd)).code, 0);
});

folderTest("export --no-libc writes the chosen cases, and never replaces a port", async (cwd) => {
  const args = ["conform", "export", "--no-libc", "my kit", "--only"];
  const read = (name) => readFileSync(`${cwd}/my kit/${name}`, "utf8");
  assertMatch(
    (await kernlet([...args, "shmat-counts"], cwd)).stdout,
    /^wrote a runner for 1 case /,
  );
  writeFileSync(`${cwd}/my kit/port.h`, "mine");
  assertMatch((await kernlet([...args, "memfd-size"], cwd)).stderr, /--force replaces them/);
  assert(read("cases.h").includes("shmat-counts"));
  assertMatch(
    (await kernlet([...args, "memfd-size", "--force"], cwd)).stdout,
    /port.h is unchanged/,
  );
  assertEquals([read("port.h"), read("cases.h").includes("shmat-counts")], ["mine", false]);
});

for (const name of ["Makefile", "shmat-counts.c", "shmat-counts"]) {
  folderTest(`export writes nothing where there is a file named ${name}`, (folder) => {
    writeFileSync(`${folder}/${name}`, "mine");
    assertThrows(() => exportCases(folder, ONE), UsageError, `it has ${name};`);
    assertEquals([readdirSync(folder), readFileSync(`${folder}/${name}`, "utf8")], [
      [name],
      "mine",
    ]);
  });
}

folderTest("export never writes through a link, and leaves other files alone", (folder) => {
  writeFileSync(`${folder}/notes`, "mine");
  symlinkSync("notes", `${folder}/Makefile`);
  symlinkSync("nowhere", `${folder}/shmat-counts.c`);
  assertThrows(() => exportCases(folder, ONE), UsageError, "shmat-counts.c, Makefile");
  exportCases(folder, ONE, { force: true });
  assertEquals(readFileSync(`${folder}/notes`, "utf8"), "mine");
  assert(!existsSync(`${folder}/nowhere`));
  assertMatch(readFileSync(`${folder}/Makefile`, "utf8"), /shmat-counts/);
});

folderTest(
  "even with force, export refuses a folder in the way, or a file as its own",
  (folder) => {
    Deno.mkdirSync(`${folder}/Makefile`);
    assertThrows(() => exportCases(folder, ONE, { force: true }), UsageError, "is a folder");
    assertEquals(readdirSync(folder), ["Makefile"]);
    writeFileSync(`${folder}/file`, "mine");
    assertThrows(() => exportCases(`${folder}/file`, ONE, { force: true }), UsageError, "cannot");
    assertEquals(readFileSync(`${folder}/file`, "utf8"), "mine");
  },
);
