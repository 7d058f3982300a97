// The call stack of a crash, and what else is said of its cause.

import {
  assert,
  assertEquals,
  assertMatch,
  assertObjectMatch,
  assertStringIncludes,
} from "@std/assert";
import * as k from "kernlet";
import { compileText, crossSysroot, hostTest } from "../support/host.ts";
import { runChecked, statusOf } from "../support/scenario.ts";

const CRASHES = `#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#define OWN __attribute__((noipa))
volatile int *null, sink;
OWN int compare(const void *one, const void *other) { return *null; }
OWN void handler(int signal) { int list[40] = {0}; qsort(list, 40, 4, compare); sink++; }
OWN int recurse(int depth) { volatile char room[20] = {1}; return recurse(depth + 1) + room[0]; }
OWN void format(int size) { char text[size]; snprintf(text, size, "%s%d", (char *)8, size); puts(text); }
OWN void *start(void *unused) { format(100); return 0; }
OWN void large(void) { volatile char room[70000]; room[sink] = *null; }
OWN void pick(int which) {
  pthread_t thread;
  char *volatile block = malloc(9);
  switch (which) {
  case 0: assert(which); break;
  case 1: signal(SIGUSR1, handler); raise(SIGUSR1); break;
  case 2: pthread_create(&thread, 0, start, 0); pthread_join(thread, 0); break;
  case 3: ((void (*)(void))null)(); break;
  case 4: free(block); free(block); break;
  case 5: large(); break;
  case 6: recurse(0);
  }
  sink++;
}
int main(int argc, char **argv) { pick(atoi(argv[1])); return 0; }`;

/** For each case: the innermost first, and `…` for frames that are the C library's own business. */
const STACKS = [
  "… abort … __assert_fail pick main",
  "compare … handler <a signal arrived> … pick main",
  "strlen … snprintf format start …",
  "0x0 pick main",
  "… abort … pick main",
  "large pick main",
];

for (const flags of [["-static"], ["-static", "-O2"], ["-g"], ["-O2"]]) {
  hostTest(`a crash has its whole call stack, with ${flags.join(" ")}`, async (folder) => {
    const program = await compileText(folder, "crashes.c", CRASHES, "-w", ...flags);
    const machine = new k.Machine({ sysroot: k.hostSysroot(await crossSysroot()) });
    for (const [which, expected] of STACKS.entries()) {
      const [{ callStack }] = machine.run(program, ["crashes", `${which}`]).deaths;
      assertMatch(
        callStack.map((frame) => frame.function).join(" "),
        new RegExp(`^${expected.replaceAll("…", ".+")}$`),
      );
    }
  });
}

hostTest("a stripped program's frames are the same, by address", async (folder) => {
  const depths = async (...flags) => {
    const program = await compileText(
      folder,
      "crashes.c",
      CRASHES,
      "-w",
      "-static",
      "-O2",
      ...flags,
    );
    return new k.Machine().run(program, ["crashes", "1"]).deaths[0].callStack;
  };
  const [named, stripped] = [await depths(), await depths("-s")];
  const signalAt = (stack) => stack.findIndex((frame) => frame.function === "<a signal arrived>");
  assertEquals(signalAt(stripped), signalAt(named));
  assert(stripped.length >= named.length);
  assertMatch(stripped[0].function, /^0x1\w{4}$/);
});

hostTest("runaway recursion is counted, and shown in a few lines", async (folder) => {
  const program = await compileText(folder, "crashes.c", CRASHES, "-w", "-static", "-g");
  const report = new k.Machine().run(program, ["crashes", "6"]);
  assert(report.deaths[0].callStack.length <= 60);
  assertMatch(
    k.explain(report, (path) => path.replace(/.*\//, ""))[0],
    /stack: {3}recurse \(crashes.c:10\), 40 times\n +\(\d{6} more calls\)\n +recurse .* times\n +pick \(crashes.c:24\)\n +main \(crashes.c:28\)$/,
  );
});

Deno.test("a fault near -1 names the call that failed, in a child too", () => {
  const reasonAt = (offset, fail) =>
    runChecked(function* (sys) {
      const address = yield* fail(sys);
      const child = yield* sys.fork(function* () {
        yield* sys.store8(address + offset, 1);
      });
      yield* statusOf(sys, child);
    }).deaths[0].fault.reason;
  function* attach(sys) {
    return yield* sys.shmat(yield* sys.shmget(k.IPC_PRIVATE, 1, 0));
  }
  assertMatch(
    reasonAt(0, attach),
    /^-1 is what shmat returned when it failed with EACCES: .*mode 0000/,
  );
  assertMatch(reasonAt(12, attach), /^that is 12 bytes past the -1 that shmat returned/);
  assertMatch(reasonAt(1, attach), /^that is at or near a null pointer, or 1 byte past the -1/);
  assertMatch(reasonAt(2 ** 20, attach), /^nothing is mapped there/);
  assertMatch(
    reasonAt(0, (sys) => sys.mmap(0, 0, k.PROT_READ, k.MAP_SHARED, 9, 0)),
    /mmap .* EBADF/,
  );
  assertMatch(reasonAt(12, (sys) => sys.close(9)), /^nothing is ever mapped at page 0/);
});

const LACKING = `#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/timex.h>
#include <unistd.h>
int main(int argc, char **argv) {
  if (argv[1][0] == 'b') fputs("before\\n", stderr);
  ntp_gettime(&(struct ntptimeval){0});
  pthread_spinlock_t *lock = mmap(0, 4096, 3, MAP_SHARED | MAP_ANONYMOUS | MAP_HUGETLB, -1, 0);
  if (argv[1][0] == 'e') perror("mmap");
  if (argv[1][0] == 'c' && fork() == 0) pthread_spin_lock(lock);
  return argv[1][0] == 's';
}`;

hostTest("what is missing is named after a failure, a crash or an error", async (folder) => {
  const program = await compileText(folder, "lacking.c", LACKING, "-w", "-g", "-static");
  const run = (how) => new k.Machine().run(program, ["lacking", how]);
  const explained = (how) => k.explain(run(how), () => "it").join("\n");
  for (const how of ["status", "error", "crash"]) {
    assertStringIncludes(
      explained(how),
      "\n  clock_adjtime gave ENOSYS inside ntp_gettimex at main (it:10)\n",
    );
    assertStringIncludes(explained(how), "\n  mmap with MAP_HUGETLB gave ENOMEM");
  }
  assertMatch(explained("crash"), /SIGBUS[^]*refused: -1 is what mmap returned/);
  assertEquals([explained("quiet"), explained("before")], ["", ""]);
  assertObjectMatch(run("quiet"), { status: 0, unsupportedCalls: ["clock_adjtime"] });
});
