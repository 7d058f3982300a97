// Nice values and scheduling policies, as a kernel module. Their one effect is on the length of a
// thread's turns.

import { KernelPanic } from "../../mm/panic.ts";
import type { Kernel } from "../kernel.ts";
import type { Subsystem } from "../module.ts";
import type { Thread } from "../process/thread.ts";
import type { Syscall } from "../traps/syscall.ts";
import { niceSyscalls } from "./nice.ts";
import { policySyscalls } from "./policy.ts";
import { processorSyscalls } from "./processors.ts";
import { inheritedPriority, turnStepsOf } from "./rules.ts";
import { schedAttrSyscalls } from "./sched_attr.ts";

const SYSCALLS: readonly Syscall[] = [
  ...niceSyscalls,
  ...policySyscalls,
  ...schedAttrSyscalls,
  ...processorSyscalls,
];

/** Adds `getpriority`, `setpriority`, `getcpu` and most of the `sched_` calls to a kernel. */
export function priorityModule(kernel: Kernel): Subsystem {
  return {
    syscalls: SYSCALLS,
    onClone(creator: Thread, thread: Thread): void {
      thread.priority = inheritedPriority(creator.priority);
    },
    check(): void {
      for (const { tid, priority: { nice, policy, turnSteps } } of kernel.threads.values()) {
        if (turnSteps === turnStepsOf(nice, policy)) continue;
        throw new KernelPanic(`pid ${tid} has turns of ${turnSteps} steps at nice ${nice}`);
      }
    },
  };
}
