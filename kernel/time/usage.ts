// The calls that say how much time a process has used.

import { EINVAL } from "../../abi/errno.ts";
import { RUSAGE, TMS } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { CLOCK_TICK, STEP_TIME, ticksOf, touchClock } from "./clock.ts";
import { toTimespec } from "./timespec.ts";

const [RUSAGE_CHILDREN, RUSAGE_SELF, RUSAGE_THREAD] = [-1, 0, 1];

/** The `struct rusage` of this many steps. */
export function usageOf(steps: number): Uint8Array {
  const { sec, nsec } = toTimespec(steps * STEP_TIME);
  return RUSAGE.encode({ sec, usec: nsec / 1000 });
}

/** `getrusage` and `times`. */
export const usageSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "getrusage",
    args: [
      arg.choice("who", { RUSAGE_SELF, RUSAGE_CHILDREN, RUSAGE_THREAD }),
      arg.address("usage"),
    ],
    unsupported: "Only the user time is filled.",
    touches: touchClock,
    handler({ space, process, steps }, who, usage): number {
      const used = [process.childSteps, process.steps, steps][who - RUSAGE_CHILDREN];
      return used === undefined ? -EINVAL : copyOut(space, usage, usageOf(used));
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
