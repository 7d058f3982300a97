// A fatal signal ends a process at once, whatever the schedule, and the report names its taker.

import { assertEquals } from "@std/assert";
import * as k from "kernlet";
import { crossBuild, hostTest } from "../../support/host.ts";
import { idle, runChecked } from "../../support/scenario.ts";

const ABORT_AMONG_WRITERS = `#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static void *writer(void *unused) { for (;;) write(1, "", 1); }
int main(void) {
  pthread_t thread;
  for (int count = 0; count < 3; count++) pthread_create(&thread, 0, writer, 0);
  abort();
}`;

hostTest("no thread makes a call after another has aborted", async (folder) => {
  await Deno.writeTextFile(`${folder}/abort.c`, ABORT_AMONG_WRITERS);
  const program = await crossBuild(folder, "-g", "-pthread", "abort.c");
  for (let seed = 0; seed < 20; seed++) {
    const calls = [];
    const onEvent = ({ kind, name }) => kind === "syscall" && calls.push(name);
    const { deaths } = runChecked(program, { seed, onEvent, checkEverySyscall: false });
    assertEquals([calls.at(-1), deaths.length, deaths[0].location.caller.line], ["tgkill", 1, 8]);
  }
});

const KILL_AMONG_SLEEPERS = `#include <pthread.h>
#include <signal.h>
#include <unistd.h>
static void *sleeper(void *unused) { pause(); }
int main(void) {
  pthread_t thread;
  for (int count = 0; count < 6; count++) pthread_create(&thread, 0, sleeper, 0);
  sleep(1), kill(getpid(), SIGTERM);
}`;

hostTest(
  "blocked threads add no steps to a death, for a search to put in order",
  async (folder) => {
    await Deno.writeTextFile(`${folder}/kill.c`, KILL_AMONG_SLEEPERS);
    const program = await crossBuild(folder, "-w", "-pthread", "kill.c");
    for (let seed = 0; seed < 10; seed++) {
      const calls = [];
      runChecked(program, {
        seed,
        onEvent: ({ kind, name }) => kind === "syscall" && calls.push(name),
      });
      assertEquals(calls.at(-1), "kill");
    }
  },
);

for (const call of ["exit_group", "execve"]) {
  Deno.test(`${call} is no way out of a fatal signal that comes with it`, () => {
    const { status } = runChecked(function* (sys) {
      if (call === "execve") yield* sys.execve("/idle");
    }, { inject: [`${call}:signal=SIGTERM`], programs: { "/idle": idle } });
    assertEquals(status, 128 + k.SIGTERM);
  });
}

Deno.test("a process that is killed during an injected delay never makes its call", () => {
  const { stdout } = runChecked(function* (sys) {
    const child = yield* sys.fork(function* () {
      yield* sys.print("too late");
    });
    yield* sys.sleep(1);
    yield* sys.kill(child, k.SIGTERM);
  }, { inject: ["write:delay_enter=1s"] });
  assertEquals(stdout, "");
});
