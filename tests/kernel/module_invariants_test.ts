// The checks of semaphores, queues, futexes and files really fire: each test breaks one thing.

import { assertThrows } from "@std/assert";
import { FUTEX_WAIT, IPC_PRIVATE, IPC_RMID, KernelPanic, SEM_UNDO } from "kernlet";
import { MessageQueue } from "../../ipc/msg/message_queue.ts";
import { SemaphoreSet } from "../../ipc/sem/semaphore_set.ts";
import { SemaphoreSets } from "../../ipc/sem/semaphore_sets.ts";
import { FileSystem } from "../../kernel/fs/file_system.ts";
import { Scheduler } from "../../kernel/scheduling/scheduler.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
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
