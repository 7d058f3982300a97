// Steps that start, end, stop, continue and wait for threads and processes.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves, one, woken } from "./moves.ts";
import { sending, set } from "./moves_signal.ts";

/** The call that stops the process of `target`, unless it is caught or the group is orphaned. */
export function stopping(dice: Dice, target: string): string {
  return sending(dice, target, dice.pick(["SIGSTOP", "SIGSTOP", "SIGSTOP", "SIGTSTP", "SIGTTIN"]));
}

function waiting(dice: Dice, hangPercent: number): string {
  const whom = dice.weighted([
    [6, "-1"],
    [1, "0"],
    [2, `pid:${one(dice, "child", "any")}`],
    [1, `-pgid:${anyone(dice)}`],
  ]);
  const how = flags(dice, { WNOHANG: 100 - hangPercent, WUNTRACED: 50, WCONTINUED: 50 });
  return `wait4 ${whom} ${how}`;
}

function childAction(dice: Dice): string {
  const what = dice.pick(["CATCH", "CATCH", "CATCH", "CATCH", "IGNORE", "DEFAULT"]);
  const how = flags(dice, { SA_NOCLDSTOP: 30, SA_NOCLDWAIT: 30, SA_RESTART: 50 });
  return `sigaction SIGCHLD ${what} ${how} ${set(dice)}`;
}

/** These signals are never caught and dump no core, so Linux ends every thread within the call. */
function outrunDeath(dice: Dice): string[] {
  const call = dice.pick(["kill_then pid:self", `tkill_then tid:${one(dice, "own")}`]);
  const then = dice.pick(["THEN_RETURN", "THEN_EXIT", "THEN_EXIT_GROUP", "THEN_EXEC"]);
  return [
    `${anyone(dice)} ${call} ${dice.pick(["SIGKILL", "SIGTERM"])} ${then}`,
    "keeper wait4 -1 WNOHANG",
  ];
}

/** Keeps up the number of threads that can play. */
export const START_MOVES: Moves = [
  [3, (dice) => `${anyone(dice)} thread`],
  [1, () => ["keeper fork", "newest thread"]],
];

/** Starts and ends. */
export const LIFE_MOVES: Moves = [
  [4, (dice) => `${anyone(dice)} fork`],
  [2, (dice) => `${anyone(dice)} vfork`],
  [2, (dice) => [
    `${anyone(dice)} vfork`,
    `keeper ${sending(dice, "self", dice.pick(["SIGTERM", "SIGKILL", "SIGUSR1", "SIGSTOP"]))}`,
    `newest ${dice.pick(["execve", "exit_group 3", "getppid"])}`,
  ]],
  [4, (dice) => `${anyone(dice)} execve`],
  [5, (dice) => `${anyone(dice)} exit ${dice.below(4)}`],
  [2, (dice) => `${one(dice, "any", "child")} exit_group ${dice.pick([0, 5, 300])}`],
  [7, outrunDeath],
  [5, (dice) => `keeper ${waiting(dice, 0)}`],
  [4, (dice) => `${anyone(dice)} ${waiting(dice, 60)}`],
  [8, (dice) => [
    `${anyone(dice)} fork`,
    ...dice.chance(60) ? [`self ${childAction(dice)}`] : [],
    `self ${waiting(dice, 100)}`,
    dice.pick([
      `newest exit_group ${dice.below(3)}`,
      `keeper ${stopping(dice, "newest")}`,
      `keeper kill pid:newest ${dice.pick(["SIGKILL", "SIGSEGV"])}`,
    ]),
  ]],
  [3, (dice) => `${dice.pick(["keeper", anyone(dice)])} ${childAction(dice)}`],
];

/** Stops and continues, groups and sessions. */
export const JOB_MOVES: Moves = [
  [4, (dice) => `${dice.pick(["keeper", anyone(dice)])} ${stopping(dice, anyone(dice))}`],
  [6, (dice) => `keeper ${sending(dice, anyone(dice), "SIGCONT")}`],
  [4, (dice) => {
    const target = anyone(dice);
    const between = dice.pick([waiting(dice, 0), sending(dice, target, "SIGUSR1")]);
    return [stopping(dice, target), between, sending(dice, target, "SIGCONT"), waiting(dice, 0)]
      .map((call) => `keeper ${call}`);
  }],
  [4, (dice) => `${anyone(dice)} ${waiting(dice, 40)}`],
  [2, (dice) => `${anyone(dice)} fork`],
  [4, (dice) => {
    const whom = dice.pick(["0", `pid:${one(dice, "child")}`, `tid:${one(dice, "own", "any")}`]);
    return `${anyone(dice)} setpgid ${whom} ${dice.pick(["0", `pgid:${anyone(dice)}`])}`;
  }],
  [1, (dice) => `${anyone(dice)} setsid`],
];

/** Calls that take the id of a thread. */
export const ID_MOVES: Moves = [
  [3, (dice) => `${anyone(dice)} ${dice.pick(["getpgid", "getsid"])} tid:${anyone(dice)}`],
  [1, (dice) => `${anyone(dice)} getppid`],
  [1, (dice) => `${anyone(dice)} sched_getaffinity tid:${anyone(dice)}`],
  [2, (dice) => `${anyone(dice)} prlimit tid:${anyone(dice)} RLIMIT_MSGQUEUE ${dice.below(9)}`],
  [2, (dice) => `${anyone(dice)} cpu_clock tid:${one(dice, "own", "any")} ${dice.below(2)}`],
];

/** What a run must meet. */
export const PROCESS_OUTCOMES = [
  ...ended("wait4", "0", "ECHILD", "1 .* exited", "1 .* killed", "1 .* stopped", "1 .* continued"),
  ...ended("setpgid", "0", "E[A-Z]+"),
  ...ended("cpu_clock", "0", "EINVAL"),
  ...woken("wait4", "1 .* exited", "1 .* killed", "1 .* stopped"),
  ...woken("vfork", "0"),
  /caught SIGCHLD code=1/,
  /caught SIGCHLD code=5/,
  // A thread other than the leader did an exec, and the leader exited before its threads.
  /(t\d+) execve = 0 tid=(?!\1\b)/,
  /^(t\d+): exit \d\n {2}\1 is zombie/,
  // A thread other than the leader had its own process killed.
  /^(t\d+): kill_then \S+ SIGKILL THEN_EX[^]* is zombie[^]*\1 is gone/,
];
