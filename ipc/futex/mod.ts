// Futexes, as a kernel module.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { futex } from "./futex.ts";
import { futexWaitv } from "./futex_waitv.ts";
import { PiLocks } from "./pi_locks.ts";
import { FutexQueues } from "./queues.ts";
import { clearTid, releaseRobustList } from "./robust.ts";
import { robustListSyscalls } from "./robust_calls.ts";

/** Adds `futex`, `futex_waitv` and the calls on robust lists to a kernel. */
export function futexModule(kernel: Kernel): Subsystem {
  const queues = new FutexQueues(kernel);
  const locks = new PiLocks(queues);
  const robustLists = new Map<Thread, number>();
  return {
    syscalls: [futex(locks), futexWaitv(queues), ...robustListSyscalls(robustLists)],
    onLeaveMemory(thread: Thread): void {
      const head = robustLists.get(thread);
      robustLists.delete(thread);
      if (head) releaseRobustList(queues, thread, head);
      locks.releaseAllOf(thread);
      clearTid(queues, thread);
    },
    check: () => queues.check(),
  };
}
