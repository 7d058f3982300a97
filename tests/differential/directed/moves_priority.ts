// Steps that set and ask about nice values and scheduling policies.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves } from "./moves.ts";

/** Undoes what the keeper may have from the host. */
export const PLAIN_PRIORITY = [
  "keeper drop_priority_limits",
  "keeper sched_setscheduler 0 SCHED_OTHER 0",
];

function thread(dice: Dice): string {
  return dice.weighted([[8, "0"], [6, `tid:${anyone(dice)}`], [1, "-1"], [1, "0x3ffffff0"]]);
}

function whom(dice: Dice): string {
  return dice.weighted([
    [8, `PRIO_PROCESS ${thread(dice)}`],
    [3, `PRIO_PGRP pgid:${anyone(dice)}`],
    [1, "3 0"],
  ]);
}

/** Never far from 0, so that a busy host still runs the thread soon. */
function nice(dice: Dice): number {
  return dice.below(7) - 2;
}

/** With a real-time priority of 0 these are all valid or all refused, for root too. */
function policy(dice: Dice): string {
  return dice.weighted([
    [8, "SCHED_OTHER"],
    [8, "SCHED_BATCH"],
    [1, "SCHED_FIFO"],
    [1, "SCHED_DEADLINE"],
    [1, "4"],
    [1, "-1"],
  ]);
}

/** The moves. */
export const PRIORITY_MOVES: Moves = [
  [5, (dice) => `${anyone(dice)} setpriority ${whom(dice)} ${nice(dice)}`],
  [4, (dice) => `${anyone(dice)} getpriority ${whom(dice)}`],
  [
    4,
    (dice) =>
      `${anyone(dice)} sched_setscheduler ${thread(dice)} ${policy(dice)}|${
        flags(dice, { SCHED_RESET_ON_FORK: 30 })
      } 0`,
  ],
  [4, (dice) => {
    const how = flags(dice, { 1: 25, 2: 5, 8: 15, 16: 15, 128: 3 });
    const size = dice.pick([0, 48, 48, 56, 56, 88, 40]);
    return `${anyone(dice)} sched_setattr ${thread(dice)} ${policy(dice)} ${how} ${
      nice(dice)
    } ${size} ${dice.below(2)}`;
  }],
  [4, (dice) => `${anyone(dice)} sched_getattr ${thread(dice)} ${dice.pick([48, 52, 56, 88, 40])}`],
  [
    3,
    (dice) =>
      `${anyone(dice)} ${dice.pick(["sched_getscheduler", "sched_getparam"])} ${thread(dice)}`,
  ],
  [1, (dice) => `${anyone(dice)} sched_setparam ${thread(dice)} ${dice.below(2)}`],
  [1, (dice) => `keeper sched_get_priority_${dice.pick(["min", "max"])} ${dice.below(7)}`],
  [3, (dice) => [`${anyone(dice)} ${dice.pick(["fork", "thread"])}`, "newest sched_getattr 0 56"]],
  [1, (dice) => [`${anyone(dice)} execve`, "self sched_getattr 0 56"]],
];

/** What a run must meet. */
export const PRIORITY_OUTCOMES = [
  ...ended("setpriority", "0", "ESRCH", "EINVAL"),
  ...ended("sched_setscheduler", "EINVAL"),
  ...ended("sched_setattr", "0", "E2BIG", "EINVAL"),
  ...ended("sched_getattr", "0 size=56 policy=3 flags=\\d nice=[1-4]"),
];
