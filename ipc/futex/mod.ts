// Futexes, as a kernel module.

import { EINVAL } from "../../abi/errno.ts";
import type { Subsystem } from "../../kernel/module.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { address, size } from "../../kernel/traps/arguments.ts";
import { defineSyscall } from "../../kernel/traps/syscall.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { futex } from "./futex.ts";
import { FutexQueues } from "./queues.ts";
import { clearTid, releaseRobustList, ROBUST_HEAD } from "./robust.ts";

/** Adds `futex` and `set_robust_list` to a kernel. */
export function futexModule(): Subsystem {
  const queues = new FutexQueues();
  const robustLists = new Map<Thread, number>();
  return {
    syscalls: [
      futex(queues),
      defineSyscall({
        name: "set_robust_list",
        args: [address("head"), size("length")],
        handler(thread, head, length): number {
          if (length !== ROBUST_HEAD.size) return -EINVAL;
          robustLists.set(thread, head);
          return 0;
        },
      }),
    ],
    onThreadEnd(thread: Thread): void {
      const head = robustLists.get(thread);
      robustLists.delete(thread);
      if (head) releaseRobustList(queues, thread, head);
      clearTid(queues, thread);
    },
    check(): void {
      for (const { tid, call } of queues.sleepers.keys()) {
        if (call?.syscall?.name !== "futex") {
          throw new KernelPanic(`pid ${tid} is left in a futex queue`);
        }
      }
    },
  };
}
