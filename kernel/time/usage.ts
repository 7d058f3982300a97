// The calls that say how much time and memory a process has used.

import { EINVAL } from "../../abi/errno.ts";
import { RUSAGE_CHILDREN, RUSAGE_SELF, RUSAGE_THREAD } from "../../abi/resource.ts";
import { RUSAGE, TMS, type Usage } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { CLOCK_TICK, STEP_TIME, ticksOf, touchClock } from "./clock.ts";
import { toTimespec } from "./timespec.ts";

/** Whose usage: a thread's, its process's, that of the children which the process has waited for, or the last two's. */
export type Whose = "thread" | "process" | "children" | "both";

/** The counts of `struct rusage`, if the machine keeps them. */
export function countedUsage(thread: Thread, whose: Whose): Partial<Usage> {
  return thread.kernel.subsystems.find(({ usage }) => usage)?.usage?.(thread, whose) ?? {};
}

/** A whole `struct rusage`. */
export function encodeUsage(thread: Thread, whose: Whose): Uint8Array {
  const { steps: process, childSteps: children } = thread.process;
  const steps = { thread: thread.steps, process, children, both: process + children }[whose];
  const { sec, nsec } = toTimespec(steps * STEP_TIME);
  return RUSAGE.encode({ sec, usec: nsec / 1000, ...countedUsage(thread, whose) });
}

/** `getrusage` and `times`. */
export const usageSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "getrusage",
    args: [
      arg.choice("who", { RUSAGE_SELF, RUSAGE_CHILDREN, RUSAGE_THREAD }),
      arg.address("usage"),
    ],
    unsupported: "All time is user time, and no blocks or messages are counted.",
    touches: touchClock,
    handler(thread, who, usage): number {
      const whose = (["children", "process", "thread"] as const)[who - RUSAGE_CHILDREN];
      return whose ? copyOut(thread.space, usage, encodeUsage(thread, whose)) : -EINVAL;
    },
  }),
  defineSyscall({
    name: "times",
    args: [arg.address("buffer")],
    touches: touchClock,
    handler({ space, process, kernel }, buffer): number {
      const [own, children] = [process.steps, process.childSteps].map(ticksOf);
      const error = buffer && copyOut(space, buffer, TMS.encode({ own, children }));
      return error || Math.floor(kernel.clock.now / CLOCK_TICK);
    },
  }),
];
