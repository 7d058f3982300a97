// The calls on scheduling policies. The real-time ones are known, and allowed to nobody: that is
// how Linux treats a group of processes that has been given no real-time budget.

import { EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { nameOf } from "../../abi/names.ts";
import {
  SCHED_BATCH,
  SCHED_DEADLINE,
  SCHED_FIFO,
  SCHED_IDLE,
  SCHED_OTHER,
  SCHED_RESET_ON_FORK,
  SCHED_RR,
} from "../../abi/sched.ts";
import { TIMESPEC, UINT32 } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { isRoot } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import type { Priority } from "../scheduling/priority.ts";
import { STEP_TIME } from "../time/clock.ts";
import { toTimespec } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import {
  type Choice,
  findTarget,
  makePriority,
  mayChange,
  mayLowerNice,
  priorityOf,
} from "./rules.ts";

const REAL_TIME_POLICIES = { SCHED_FIFO, SCHED_RR, SCHED_DEADLINE };
const POLICIES = { SCHED_OTHER, SCHED_BATCH, SCHED_IDLE, ...REAL_TIME_POLICIES };
const POLICY = arg.choice("policy", POLICIES);
const POLICY_WITH_FLAG: arg.Argument = {
  ...POLICY,
  format(word, space): string {
    const policy = POLICY.decode(word);
    if (policy < 0 || !(policy & SCHED_RESET_ON_FORK)) return POLICY.format(word, space, 0);
    return `${POLICY.format(policy - SCHED_RESET_ON_FORK, space, 0)}|SCHED_RESET_ON_FORK`;
  },
};

/** What the reference page says of the calls that set a policy. */
export const NO_REAL_TIME = "`SCHED_FIFO`, `SCHED_RR` and `SCHED_DEADLINE`: `EPERM`.";

/** The lowest and highest real-time priority under a policy, or `undefined` if there is no such policy. */
function rangeOf(policy: number): [min: number, max: number] | undefined {
  if (!Object.values(POLICIES).includes(policy)) return undefined;
  return policy === SCHED_FIFO || policy === SCHED_RR ? [1, 99] : [0, 0];
}

/** Whether there is such a policy, and the real-time priority goes with it. */
export function isValidPolicy(policy: number, realTimePriority: number): boolean {
  const range = rangeOf(policy);
  return range !== undefined && realTimePriority >= range[0] && realTimePriority <= range[1];
}

/** The priority that a valid choice would give a target, if the caller may make it; or a negated errno. */
export function permittedPriority(
  caller: Thread,
  target: Thread,
  choice: Choice,
): Priority | number {
  const old = target.priority;
  const { policy } = choice;
  if (Object.values(REAL_TIME_POLICIES).includes(policy)) {
    return lack(caller, EPERM, nameOf(POLICIES, policy));
  }
  if (!mayChange(caller, target)) return -EPERM;
  // The idle policy has no use for a nice value, and leaves it alone. It counts as nice 20.
  const nice = policy === SCHED_IDLE ? old.nice : choice.nice;
  if (nice < old.nice && !mayLowerNice(caller, target, nice)) return -EPERM;
  if (
    old.policy === SCHED_IDLE && policy !== SCHED_IDLE && !mayLowerNice(caller, target, old.nice)
  ) return -EPERM;
  if (old.resetsOnFork && !choice.resetsOnFork && !isRoot(caller.credentials)) return -EPERM;
  return makePriority({ ...choice, nice });
}

/** `sched_setscheduler`, or with no policy `sched_setparam`. */
function setPolicy(caller: Thread, tid: number, address: number, flaggedPolicy?: number): number {
  if (address === 0 || tid < 0) return -EINVAL;
  const parameter = readStruct(caller.space, address, UINT32);
  if (typeof parameter === "number") return parameter;
  const target = findTarget(caller, tid);
  if (!target) return -ESRCH;
  const old = priorityOf(target);
  const choice = flaggedPolicy === undefined ? old : {
    nice: old.nice,
    policy: flaggedPolicy & ~SCHED_RESET_ON_FORK,
    resetsOnFork: (flaggedPolicy & SCHED_RESET_ON_FORK) !== 0,
  };
  // The deadline policy needs figures that only `sched_setattr` can give.
  if (!isValidPolicy(choice.policy, parameter.value) || choice.policy === SCHED_DEADLINE) {
    return -EINVAL;
  }
  if (target === "init") return -EPERM;
  const priority = permittedPriority(caller, target, choice);
  if (typeof priority === "number") return priority;
  target.priority = priority;
  return 0;
}

/** Answers a question about a thread's priority, or gives a negated errno. */
export function askAbout(
  caller: Thread,
  tid: number,
  answer: (priority: Priority) => number,
): number {
  if (tid < 0) return -EINVAL;
  const target = findTarget(caller, tid);
  return target ? answer(priorityOf(target)) : -ESRCH;
}

/** The calls that set and ask about a policy and its `struct sched_param`. */
export const policySyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "sched_setscheduler",
    args: [arg.int("pid"), POLICY_WITH_FLAG, arg.address("parameter")],
    unsupported: NO_REAL_TIME,
    handler: (caller, tid, policy, address) =>
      policy < 0 ? -EINVAL : setPolicy(caller, tid, address, policy),
  }),
  defineSyscall({
    name: "sched_setparam",
    args: [arg.int("pid"), arg.address("parameter")],
    handler: (caller, tid, address) => setPolicy(caller, tid, address),
  }),
  defineSyscall({
    name: "sched_getscheduler",
    args: [arg.int("pid")],
    handler: (caller, tid) =>
      askAbout(
        caller,
        tid,
        ({ policy, resetsOnFork }) => policy | (resetsOnFork ? SCHED_RESET_ON_FORK : 0),
      ),
  }),
  defineSyscall({
    name: "sched_getparam",
    args: [arg.int("pid"), arg.address("parameter")],
    handler(caller, tid, address): number {
      if (address === 0) return -EINVAL;
      return askAbout(
        caller,
        tid,
        () => copyOut(caller.space, address, UINT32.encode({ value: 0 })),
      );
    },
  }),
  defineSyscall({
    name: "sched_rr_get_interval",
    args: [arg.int("pid"), arg.address("time")],
    handler: (caller, tid, address) =>
      askAbout(
        caller,
        tid,
        ({ turnSteps }) =>
          copyOut(caller.space, address, TIMESPEC.encode(toTimespec(turnSteps * STEP_TIME))),
      ),
  }),
  defineSyscall({
    name: "sched_get_priority_min",
    args: [POLICY],
    handler: (_caller, policy) => rangeOf(policy)?.[0] ?? -EINVAL,
  }),
  defineSyscall({
    name: "sched_get_priority_max",
    args: [POLICY],
    handler: (_caller, policy) => rangeOf(policy)?.[1] ?? -EINVAL,
  }),
];
