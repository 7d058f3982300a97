// C under the command and the lab: compiled, explained, explored, swept and replayed.

import { join } from "node:path";
import {
  assert,
  assertEquals,
  assertMatch,
  assertObjectMatch,
  assertStringIncludes,
} from "@std/assert";
import * as k from "kernlet";
import { kernlet, ROOT } from "../support/command.ts";
import { build, CROSS_CC, crossBuild, execute, hostTest } from "../support/host.ts";
import { runChecked, statusOf } from "../support/scenario.ts";
import { addi, EXIT, makeElf } from "./make_elf.ts";

async function compiled(folder, text, ...flags) {
  await Deno.writeTextFile(join(folder, "test.c"), text);
  return await crossBuild(folder, "-w", "-pthread", ...flags, "test.c");
}

hostTest("the bundled bugs are found and replay, and their twins are clean", async (folder) => {
  await execute(CROSS_CC, ["--version"]);
  for (
    const [command, name, line] of [[
      "explore",
      "c-lost-update",
      "main (lost_update.c:20)  loads 0",
    ], ["sweep", "c-unchecked-shmat", "main (unchecked_shmat.c:16)  *** injected"]]
  ) {
    const [found, twin] = await Promise.all([
      kernlet([command, "--save", "r.json", name], folder),
      kernlet([command, `${name}-fixed`], folder),
    ]);
    const replayed = await kernlet(["replay", "r.json"], folder);
    assertEquals([found.code, replayed.code, twin.code], [1, 1, 0]);
    assertStringIncludes(found.stdout, line);
    assertStringIncludes(replayed.stderr, line);
  }
});

hostTest("run compiles a C file, and test finds C files and executables", async (folder) => {
  await execute(CROSS_CC, ["--version"]);
  await Deno.writeTextFile(
    join(folder, "-my prog.c"),
    "\uFEFFint main(int argc, char **argv) {\r\n  return *(int *)8;\r\n}\r\n",
  );
  await Deno.writeTextFile(join(folder, "wrong.c"), "int main(void) { oops }");
  await Deno.writeFile(join(folder, "tiny"), makeElf([addi(10, 0, 0), ...EXIT]));
  await Deno.writeTextFile(join(folder, "notes"), "no program");
  const { code, stdout } = await kernlet(["test", "."], folder);
  assertEquals(code, 1);
  assertMatch(
    stdout,
    /SIGSEGV \(SEGV_MAPERR\) at main \(-my prog.c:2\)[^]*pass {2}tiny[^]*cannot compile wrong.c[^]*oops[^]*1 passed, 2 failed/,
  );
});

hostTest("C and C++ with no compiler are refused, with the cure", async (folder) => {
  for (const [file, cure] of [["a.c", "install gcc-riscv64"], ["a.cc", "install g++-riscv64"]]) {
    await Deno.writeTextFile(join(folder, file), "int main() {}");
    const { code, stderr } = await kernlet(["run", file], folder, "", {
      KERNLET_CC: "no-such-gcc",
    });
    assertEquals(code, 125);
    assertStringIncludes(stderr, cure);
  }
});

const FAULT_IN_LIBRARY = `#include <string.h>
__attribute__((noinline)) int measure(char *text) {
  volatile char room[9000];
  return strlen(text) + room[1];
}
int main(int argc) { return measure((char *)(long)argc); }`;

hostTest(
  "a fault in the C library names the program's own call, as well as the file allows",
  async (folder) => {
    const locate = async (...flags) =>
      runChecked(await compiled(folder, FAULT_IN_LIBRARY, ...flags)).deaths[0].location;
    for (const flags of [["-g"], ["-gdwarf-4", "-O2"]]) {
      const location = await locate(...flags);
      assertObjectMatch(location, { function: "strlen", caller: { function: "measure", line: 4 } });
      assertMatch(location.caller.file, /test\.c$/);
    }
    assertObjectMatch(await locate(), {
      function: "strlen",
      caller: { function: "measure", line: 0 },
    });
    assertEquals(await locate("-s"), undefined);
  },
);

hostTest("damaged debug information never raises a host exception", async (folder) => {
  const binary = await compiled(
    folder,
    "void _start(void) {\n  *(int *)8 = 1;\n}",
    "-g",
    "-nostdlib",
  );
  const machine = new k.Machine({ memory: 2 ** 20, maxSteps: 10 });
  const lines = new Set();
  for (let offset = 0x160; offset < binary.length; offset++) {
    for (const byte of [0, 0xff]) {
      lines.add(machine.run(binary.with(offset, byte)).deaths[0]?.location?.line);
    }
  }
  assert(lines.has(2) && lines.has(0));
});

hostTest("a static-PIE executable runs", async (folder) => {
  const source = `void _start(void) { __asm__("auipc a0, 0; srli a0, a0, 32; li a7, 93; ecall"); }`;
  await Deno.writeTextFile(join(folder, "pie.c"), source);
  const path = await build(
    CROSS_CC,
    folder,
    "-nostdlib",
    "-fPIE",
    "-pie",
    "-Wl,--no-dynamic-linker",
    "pie.c",
  );
  assertEquals(runChecked(await Deno.readFile(path)).status, 0x2a);
});

hostTest("a script and a binary exec each other, and share a segment", async (folder) => {
  const binary = await compiled(
    folder,
    `#include <sys/shm.h>
int main(int argc, char **argv) {
  *(int *)shmat(atoi(argv[1]), 0, 0) += 1;
  execv("/script", argv);
}`,
  );
  function* script(sys) {
    return yield* sys.load32(yield* sys.shmat(Number(sys.argv[1])));
  }
  const { status } = runChecked(function* (sys) {
    const id = yield* sys.shmget(0, 4, 0o600);
    yield* sys.store32(yield* sys.shmat(id), 41);
    const child = yield* sys.fork(function* () {
      yield* sys.execve("/binary", ["binary", `${id}`]);
    });
    return k.WEXITSTATUS(yield* statusOf(sys, child));
  }, { programs: { "/binary": binary, "/script": script } });
  assertEquals(status, 42);
});

const THREAD_RACE = `#include <pthread.h>
int counter;
void *add(void *unused) {
  ADD;
}
int main(void) {
  pthread_t other;
  pthread_create(&other, 0, add, 0);
  add(0);
  pthread_join(other, 0);
  return counter != 2;
}`;

hostTest(
  "explore finds a race between threads, and failing any frame harms no invariant",
  async (folder) => {
    const racy = await compiled(folder, THREAD_RACE, "-g", "-DADD=counter++");
    const { story } = k.explore(racy, { runs: 2000 }).finding;
    assert(
      story.some(({ what, location }) => what === "loads 0 from counter" && location.line === 4),
    );
    const atomic = await compiled(folder, THREAD_RACE, "-DADD=__sync_fetch_and_add(&counter, 1)");
    assertEquals(k.explore(atomic, { runs: 100 }).finding, undefined);
    assert(k.sweep(atomic, { faults: ["frames", "kills"], checkEverySyscall: true }).complete);
  },
);

hostTest(
  "a long run of a binary replays, though it is translated at other moments",
  async (folder) => {
    const binary = await crossBuild(folder, "-O2", `${ROOT}/tests/bench/workloads.c`);
    for (
      const [seed, ...argv] of [[undefined, "race", "30000"], [3, "race", "3000"], [
        undefined,
        "sort",
        "1",
      ]]
    ) {
      const options = { seed, argv: ["workloads", ...argv] };
      const { report, recording } = k.record(binary, options);
      assertEquals(k.replay(recording, binary), report);
      assertEquals(new k.Machine(options).run(binary, options.argv), report);
    }
  },
);

hostTest("a handler that only faults again still meets the step limit", async (folder) => {
  const binary = await compiled(
    folder,
    `#include <signal.h>
void again(int signal) { __asm__("addi sp, sp, 1088; ebreak"); }
int main(void) {
  sigaction(SIGTRAP, &(struct sigaction){.sa_handler = again, .sa_flags = SA_NODEFER}, 0);
  __builtin_trap();
}`,
    "-O2",
  );
  assertEquals(runChecked(binary, { maxSteps: 500 }).outcome, "step-limit");
});
