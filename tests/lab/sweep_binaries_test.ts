// `malloc` as a fault point, and how a sweep names and judges the points of a binary.

import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import * as k from "kernlet";
import { Runner } from "../../machine/runner.ts";
import { C_PROGRAMS } from "../../userland/programs/mod.ts";
import { compileText, crossSysroot, hostTest } from "../support/host.ts";

const ALLOCATORS = Deno.readTextFileSync(new URL("./allocators.c", import.meta.url));
const lineOf = ({ location }) => (location.caller ?? location).line;

for (const link of ["-static", "-pie", "-pie -s"]) {
  hostTest(`each allocator function fails in its own way, linked with ${link}`, async (folder) => {
    const binary = await compileText(folder, "a.c", ALLOCATORS, "-fno-builtin", ...link.split(" "));
    const sysroot = k.hostSysroot(await crossSysroot());
    const run = (inject, ...args) => new k.Machine({ sysroot, inject }).run(binary, ["a", ...args]);
    // The first `malloc` is that of `strdup`: those of the start-up are not counted.
    assertEquals(run(["malloc:when=2"]).stdout, "malloc kept");
    assertEquals(
      run(["malloc:when=2", "calloc,realloc,aligned_alloc,posix_memalign,valloc,pvalloc"]).stdout,
      "malloc calloc realloc aligned_alloc posix_memalign valloc pvalloc kept",
    );
    assertEquals(run(["memalign"]).stdout, "aligned_alloc kept");
    assertEquals(run(["%allocator:error=ENOMEM:when=2+17000"], "loop").stdout, "2 17002 ");
    assertEquals(
      run(["malloc:when=99999"], "loop").steps,
      run([], "loop").steps,
      "watching changes nothing",
    );
  });
}

hostTest("a machine that has translated malloc already still sees each call", async (folder) => {
  const binary = await compileText(folder, "a.c", ALLOCATORS, "-static", "-g");
  const runner = new Runner({});
  runner.run(binary, ["a", "loop"]);
  assertEquals(
    runner.run(binary, ["a", "loop"], { inject: [{ call: "malloc", when: 19999 }] }).stdout,
    "19999 ",
  );
});

for (
  const [name, faults, explanation] of [
    ["c-unchecked-malloc", ["errors"], "8 bytes past a null pointer, and malloc has failed"],
    ["c-stripped-malloc", ["errors"], "at or near a null pointer"],
    ["c-stored-pointer", ["addresses"], "the segment lies elsewhere in this process"],
  ]
) {
  hostTest(`${name} is found and explained, and its twin is clean`, async (folder) => {
    const [buggy, fixed] = [name, `${name}-fixed`].map((one) => C_PROGRAMS[one]);
    const build = ({ source, flags }) =>
      compileText(folder, "a.c", Deno.readTextFileSync(source), "-static", "-g", ...flags);
    const binary = await build(buggy);
    const { findings, notSearched } = k.sweep(binary, { faults, every: false });
    assertEquals(findings.length, 1);
    assertStringIncludes(k.explainFinding(findings[0]).join("\n"), explanation);
    assertEquals(
      notSearched.some((gap) => gap.includes("no symbol")),
      name.includes("stripped"),
    );
    assertEquals(k.replay(findings[0].recording, binary), findings[0].report);
    assertEquals(k.explore(binary, { faults, runs: 20 }).finding?.kind, "crash");
    const twin = k.sweep(await build(fixed), {
      faults: ["errors", "addresses", "stores"],
      every: false,
      strict: true,
    });
    assertEquals([twin.rows.length > 2, twin.findings], [true, []]);
  });
}

hostTest("every new that a C++ program does not catch is one finding", async (folder) => {
  const binary = await compileText(
    folder,
    "a.cpp",
    `#include <new>
#include <vector>
int main() {
  std::vector<int> one(10);
  std::vector<int> other(10);
  try { one.resize(100); } catch (std::bad_alloc &) { return 1; }
  *new (std::nothrow) int = 1;
}`,
    "-static",
    "-g",
  );
  const { rows, findings } = k.sweep(binary);
  assertEquals(rows.map(lineOf), [4, 5, 6, 7]);
  assertEquals(findings.map(({ count, summary }) => `${count} ${summary}`), [
    "2 pid 2 is killed by SIGABRT, for an uncaught std::bad_alloc",
    "1 pid 2 is killed by SIGSEGV",
  ]);
});

hostTest(
  "a point has the user's own line, through wrappers and libraries that have none",
  async (folder) => {
    await compileText(
      folder,
      "lib.c",
      "#include <stdlib.h>\nvoid *make(void) { return malloc(1); }",
      "-c",
      "-o",
      "lib.o",
    );
    const binary = await compileText(
      folder,
      "a.c",
      `#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>
void *make(void);
int main(int argc, char **argv) {
  char bytes[8];
  if (!make()) return 1;
  if (!make()) return 1;
  if (read(0, bytes, argc) < 0) return 1;
  if (argc > 1) abort();
}`,
      "lib.o",
      "-g",
      "-O2",
      "-D_FORTIFY_SOURCE=2",
      "-pie",
    );
    const { rows } = k.sweep(binary, { sysroot: k.hostSysroot(await crossSysroot()) });
    assertEquals(rows.map(lineOf), [7, 8, 9]);
  },
);

hostTest("a named semaphore is leaked only by the program's own error path", async (folder) => {
  const binary = await compileText(
    folder,
    "a.c",
    `#include <fcntl.h>
#include <semaphore.h>
#include <unistd.h>
int main(int argc, char **argv) {
  if (sem_open("/lock", O_CREAT | O_EXCL, 0600, 1) == SEM_FAILED) return 1;
  if (dup(0) < 0 && argc == 1) return 1;
  sem_unlink("/lock");
}`,
    "-static",
    "-g",
  );
  const options = { faults: ["errors", "kills"], strict: true };
  assertMatch(
    String(k.sweep(binary, options).findings.map(({ summary }) => summary)),
    /^named semaphore \/lock is left behind$/,
  );
  assertEquals(k.sweep(binary, { ...options, argv: ["a", "fixed"] }).findings, []);
});

hostTest(
  "a heap that has run out does not break the start-up of the next program",
  async (folder) => {
    const binary = await compileText(
      folder,
      "a.c",
      `#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv) {
  void *volatile block = malloc(1 << 20);
  if (argc == 1) execl("/proc/self/exe", "again", "", NULL);
  return block == NULL;
}`,
      "-static",
      "-s",
    );
    const { rows, findings } = k.sweep(binary);
    assertEquals([rows.find(({ point }) => point === "heap:when=1+").outcome, findings], [
      "status 1",
      [],
    ]);
  },
);
