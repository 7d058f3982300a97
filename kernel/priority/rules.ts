// What a priority does, who may change it, and what a child inherits.

import { RLIMIT_NICE } from "../../abi/resource.ts";
import { SCHED_IDLE } from "../../abi/sched.ts";
import { isRoot } from "../process/credentials.ts";
import { INIT_PID } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { DEFAULT_PRIORITY, type Priority, TURN_STEPS } from "../scheduling/priority.ts";

/** The range of nice values. */
const MIN_NICE = -20, MAX_NICE = 19;
/** As in Linux, one step of nice changes a thread's share of the processor by this factor. */
const WEIGHT_FACTOR = 1.25;
/** Linux's weight of an idle thread is 3, against 1,024 at nice 0. */
const IDLE_TURN_STEPS = 3;

/** What a caller chooses of a priority. */
export type Choice = Omit<Priority, "turnSteps">;

/** A thread that a call has named, or the built-in init, which is root's and has no thread. */
export type Target = Thread | "init";

/** The length of a turn. */
export function turnStepsOf(nice: number, policy: number): number {
  return policy === SCHED_IDLE ? IDLE_TURN_STEPS : Math.round(TURN_STEPS / WEIGHT_FACTOR ** nice);
}

/** A nice value that is out of range becomes the nearest that is not. */
export function clampNice(nice: number): number {
  return Math.max(MIN_NICE, Math.min(nice, MAX_NICE));
}

/** What an id names, where 0 means the caller. */
export function findTarget(caller: Thread, tid: number): Target | undefined {
  return tid === INIT_PID ? "init" : caller.find(tid);
}

/** Its priority. */
export function priorityOf(target: Target): Priority {
  return target === "init" ? DEFAULT_PRIORITY : target.priority;
}

/** Whether the caller may change how a target is scheduled. Not even root may change init. */
export function mayChange({ credentials }: Thread, target: Target): target is Thread {
  if (target === "init") return false;
  const { real, effective } = target.credentials.uid;
  return isRoot(credentials) || [real, effective].includes(credentials.uid.effective);
}

/** Whether the caller may bring a thread down to a nice value, and so give it more time. */
export function mayLowerNice({ credentials }: Thread, { rlimits }: Thread, nice: number): boolean {
  return isRoot(credentials) || toLimit(nice) <= rlimits[RLIMIT_NICE].cur;
}

/** A nice value as `RLIMIT_NICE` and `getpriority` have it: from 40 down to 1. */
export function toLimit(nice: number): number {
  return MAX_NICE + 1 - nice;
}

/** The priority that follows from a choice. */
export function makePriority({ nice, policy, resetsOnFork }: Choice): Priority {
  return { nice, policy, resetsOnFork, turnSteps: turnStepsOf(nice, policy) };
}

/** The priority of a new thread or process. */
export function inheritedPriority(creator: Priority): Priority {
  if (!creator.resetsOnFork) return creator;
  return makePriority({ ...creator, nice: Math.max(0, creator.nice), resetsOnFork: false });
}
