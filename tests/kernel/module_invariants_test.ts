// The checks of semaphores, queues, futexes and files really fire: each test breaks one thing.

import { assertThrows } from "@std/assert";
import { FUTEX_WAIT, IPC_PRIVATE, IPC_RMID, KernelPanic, SEM_UNDO } from "kernlet";
import { MessageQueue } from "../../ipc/msg/message_queue.ts";
import { SemaphoreSet } from "../../ipc/sem/semaphore_set.ts";
import { SemaphoreSets } from "../../ipc/sem/semaphore_sets.ts";
import { FileSystem } from "../../kernel/fs/file_system.ts";
import { Scheduler } from "../../kernel/scheduling/scheduler.ts";
import { Call } from "../../kernel/traps/call.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { crossBuild, hostTest } from "../support/host.ts";
import { BASE, mapAt } from "../support/memory.ts";
import { inChild, runChecked } from "../support/scenario.ts";

function* useEverything(sys) {
  const set = yield* sys.semget(IPC_PRIVATE, 1, 0o600);
  yield* inChild(sys, function* () {
    yield* sys.semop(set, [{ num: 0, op: 1, flags: SEM_UNDO }]);
  });
  yield* sys.semctl(set, 0, IPC_RMID);
  const queue = yield* sys.msgget(IPC_PRIVATE, 0o600);
  yield* sys.msgsnd(queue, { type: 1, text: "abc" });
  yield* sys.msgrcv(queue, {}, 3);
  yield* sys.writeFile("/tmp/file", "");
  yield* sys.unlink("/tmp/file");
  yield* mapAt(sys, BASE);
  yield* sys.futex(BASE, FUTEX_WAIT, 0, { sec: 1, nsec: 0 });
}

const { block } = Scheduler.prototype;

/** What the panic must say, and a method with the wrong code to put in its place. */
const DAMAGE = {
  "was not undone for pid 3": [SemaphoreSet, "applyUndo", () => {}],
  "1 semaphores are counted, but 0 exist": [SemaphoreSets, "remove", function (set) {
    this.table.remove(set);
  }],
  "queue 0 counts 3 bytes, but holds 0": [MessageQueue, "take", function () {
    this.messages.pop();
  }],
  "is leaked": [FileSystem, "discard", () => {}],
  "bytes of the kernel's records are leaked": [PhysicalMemory, "refund", () => {}],
  "pid 2 is left in a futex queue": [Scheduler, "block", function (thread, wait) {
    if (!wait.reason.includes("futex")) return block.call(this, thread, wait);
    // Abandons the handler in the middle of its wait, so that it never cleans up.
    thread.call = undefined;
    thread.context.finishSyscall(0);
  }],
};

for (const [message, [{ prototype }, method, wrong]] of Object.entries(DAMAGE)) {
  Deno.test(`the invariant check finds "${message}"`, () => {
    const right = prototype[method];
    prototype[method] = wrong;
    try {
      assertThrows(() => runChecked(useEverything), KernelPanic, message);
    } finally {
      prototype[method] = right;
    }
  });
}

const CLOSE_UNDER_A_READ = `#include <pthread.h>
#include <unistd.h>
static int ends[2];
static void *reader(void *unused) { return (void *)read(ends[0], &(char){0}, 1); }
int main(void) {
  pthread_t thread;
  pipe(ends), pthread_create(&thread, 0, reader, 0), sleep(1);
  write(ends[1], "x", 1), close(ends[1]), close(ends[0]);
}`;

hostTest("a pipe that is freed under a blocked call is a panic", async (folder) => {
  await Deno.writeTextFile(`${folder}/close.c`, CLOSE_UNDER_A_READ);
  const program = await crossBuild(folder, "-w", "-pthread", "close.c");
  const { hold } = Call.prototype;
  Call.prototype.hold = () => {};
  try {
    assertThrows(() => runChecked(program), KernelPanic, "a blocked call still needs it");
  } finally {
    Call.prototype.hold = hold;
  }
});
