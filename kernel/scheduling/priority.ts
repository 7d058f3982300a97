import { SCHED_OTHER } from "../../abi/sched.ts";

/** The length of a turn at nice 0, in steps. */
export const TURN_STEPS = 1000;

/** How a thread is scheduled. It is never changed in place, so threads can share one. */
export interface Priority {
  readonly nice: number;
  readonly policy: number;
  /** `SCHED_RESET_ON_FORK`. */
  readonly resetsOnFork: boolean;
  /** The length of the thread's turns, which follows from the nice value and the policy. */
  readonly turnSteps: number;
}

/** What every thread has until a module changes it. */
export const DEFAULT_PRIORITY: Priority = {
  nice: 0,
  policy: SCHED_OTHER,
  resetsOnFork: false,
  turnSteps: TURN_STEPS,
};
