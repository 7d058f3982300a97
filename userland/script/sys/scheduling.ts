import { UINT32 } from "../../../abi/structs.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input } from "./pointee.ts";

/** The syscall gives this minus the nice value, so that no result looks like an error. */
const NICE_BIAS = 20;

/**
 * Nice values and scheduling policies.
 *
 * @internal
 */
export class SchedulingSys extends BaseSys {
  /** The lowest nice value of those named. As in C, -1 can be one: clear `errno` first to tell. */
  getpriority(which: number, who: number): Operation<number> {
    return this.steps(function* () {
      const result = yield* this.syscall("getpriority", which, who);
      return result < 0 ? -1 : NICE_BIAS - result;
    });
  }

  /** Sets the nice value of a process, a group or a user's processes. A `who` of 0 is the caller's. */
  setpriority(which: number, who: number, nice: number): Operation<number> {
    return this.syscall("setpriority", which, who, nice);
  }

  /** A process's policy, with `SCHED_RESET_ON_FORK` if that is set. */
  sched_getscheduler(pid: number): Operation<number> {
    return this.syscall("sched_getscheduler", pid);
  }

  /** Sets a process's policy. `priority` is the real-time one, which is 0 under every allowed policy. */
  sched_setscheduler(pid: number, policy: number, priority: number = 0): Operation<number> {
    return this.call("sched_setscheduler", pid, policy, input(UINT32, { value: priority }));
  }
}
