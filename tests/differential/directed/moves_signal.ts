// Steps that send, catch, block and wait for signals, and that set timers.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves, one, repeat, timeout, woken } from "./moves.ts";

/** Only ever sent to threads at rest, so a handler that serves steps starts at a known point. */
const SERVING = ["SIGUSR1", "SIGUSR2", "SIGRTMIN"];
/** Caught in most sequences. */
export const USUAL = [...SERVING, "SIGRTMIN+1", "SIGALRM"];
const OTHERS = [
  "SIGSEGV",
  "SIGBUS",
  "SIGCHLD",
  "SIGURG",
  "SIGCONT",
  "SIGTSTP",
  "SIGINT",
  "SIGPIPE",
];

function catchable(dice: Dice): string {
  return dice.pick(dice.weighted([[5, SERVING], [2, USUAL], [3, OTHERS]]));
}

function signal(dice: Dice): string {
  return dice.chance(94)
    ? catchable(dice)
    : dice.pick(["SIGTERM", "SIGKILL", "SIGQUIT", "0", "65"]);
}

/** A set of signals. */
export function set(dice: Dice): string {
  if (dice.chance(15)) return "ALL";
  return `{${[...new Set(repeat(dice.below(4), () => catchable(dice)))]}}`;
}

/** The call that gives `signal` a handler. */
export function catching(dice: Dice, signal: string, servePercent = 0): string {
  const serves = SERVING.includes(signal) && dice.chance(servePercent);
  const how = flags(dice, { SA_RESTART: 50, SA_NODEFER: 15, SA_RESETHAND: 5, SA_ONSTACK: 30 });
  return `sigaction ${signal} ${serves ? "CATCH_AND_SERVE" : "CATCH"} ${how} ${set(dice)}`;
}

/** The call that sends `signal` to a thread, or to its process or group. */
export function sending(dice: Dice, target: string, signal: string): string {
  return dice.weighted([
    [8, `kill pid:${target} ${signal}`],
    [2, `kill tid:${target} ${signal}`],
    [1, `kill -pgid:${target} ${signal}`],
    [6, `tgkill pid:${target} tid:${target} ${signal}`],
    [1, `tkill tid:${target} ${signal}`],
  ]);
}

function sender(dice: Dice): string {
  return dice.chance(50) ? "keeper" : anyone(dice);
}

/** Leaves signals pending for a process and its threads, and then lets something take them. */
function pileUp(dice: Dice): string[] {
  return [
    `${anyone(dice)} sigprocmask SIG_SETMASK ALL`,
    ...repeat(dice.below(4), () => `sibling${dice.below(4)} sigprocmask SIG_SETMASK ALL`),
    ...repeat(
      1 + dice.below(4),
      () => `keeper ${sending(dice, one(dice, "own"), catchable(dice))}`,
    ),
    ...dice.chance(40) ? [`${one(dice, "own")} ${dice.pick(["exit 0", "execve", "thread"])}`] : [],
    `${one(dice, "own")} sigpending`,
    `${one(dice, "own")} ${
      dice.pick(["sigprocmask SIG_SETMASK {}", "sigtimedwait ALL ZERO", "sigsuspend {}"])
    }`,
  ];
}

/** A new process in which every thread blocks a signal for it, and then one of them leaves. */
function outliveThread(dice: Dice): string[] {
  return [
    "keeper fork",
    "newest sigprocmask SIG_SETMASK ALL",
    "self thread",
    `keeper kill tid:own${dice.below(2)} ${dice.pick(USUAL)}`,
    `own${dice.below(2)} ${dice.pick(["exit 0", "exit 0", "execve"])}`,
    "own0 sigpending",
    "self sigprocmask SIG_SETMASK {}",
  ];
}

/** A thread enters a handler that blocks everything, so a second signal must find another. */
function busyHandler(dice: Dice): string[] {
  const [first, second] = [dice.pick(["SIGUSR1", "SIGUSR2"]), dice.pick(["SIGALRM", "SIGRTMIN+1"])];
  return [
    `${anyone(dice)} sigaction ${first} CATCH_AND_SERVE 0 ALL`,
    ...dice.chance(50) ? [`keeper kill_twice tid:self ${first} ${second}`] : [
      `keeper kill ${dice.pick(["pid", "tid"])}:self ${first}`,
      `keeper kill pid:self ${second}`,
    ],
    `${one(dice, "own")} ${dice.pick(["sigpending", "leave_handler"])}`,
  ];
}

/** Sends one signal several times while it is blocked: only a real-time one queues. */
function sendRepeatedly(dice: Dice): string[] {
  const name = dice.pick(["SIGRTMIN", "SIGRTMIN", "SIGUSR1"]);
  return [
    `${anyone(dice)} sigprocmask SIG_BLOCK {${name}}`,
    ...repeat(3, () => `keeper ${sending(dice, "self", name)}`),
    `self sigprocmask SIG_UNBLOCK {${name}}`,
  ];
}

/** Signals, masks and handlers. */
export const SIGNAL_MOVES: Moves = [
  [20, (dice) => `${sender(dice)} ${sending(dice, one(dice, "any", "own"), signal(dice))}`],
  [1, (dice) => `keeper tgkill pid:${anyone(dice)} tid:${anyone(dice)} ${signal(dice)}`],
  [6, (dice) => `${anyone(dice)} ${catching(dice, catchable(dice), 40)}`],
  [3, (dice) => `${anyone(dice)} sigaction ${catchable(dice)} ${dice.pick(["DEFAULT", "IGNORE"])}`],
  [1, (dice) => `${anyone(dice)} sigaction ${dice.pick(["SIGKILL", "SIGSTOP"])} IGNORE`],
  [10, (dice) => {
    const how = dice.pick(["SIG_BLOCK", "SIG_BLOCK", "SIG_UNBLOCK", "SIG_SETMASK"]);
    return `${anyone(dice)} sigprocmask ${how} ${set(dice)}`;
  }],
  [4, (dice) => `${anyone(dice)} sigpending`],
  [3, (dice) => `${anyone(dice)} sigsuspend ${set(dice)}`],
  [4, (dice) => `${anyone(dice)} sigtimedwait ${set(dice)} ${timeout(dice)}`],
  [4, (dice) => {
    const name = catchable(dice);
    const wait = dice.pick([`sigtimedwait {${name}} LONG`, `sigsuspend ${set(dice)}`]);
    return [
      `${anyone(dice)} sigprocmask SIG_BLOCK {${name}}`,
      `self ${wait}`,
      `keeper ${sending(dice, "self", name)}`,
    ];
  }],
  [4, (dice) => `${one(dice, "any", "own")} leave_handler`],
  [4, (dice) => {
    const kind = dice.pick(["KEEP", "OFF", "GOOD", "GOOD", "GOOD", "TINY", "UNWRITABLE"]);
    return `${one(dice, "any", "self")} sigaltstack STACK_${kind}`;
  }],
  [1, (dice) => [
    `${anyone(dice)} sigaltstack STACK_${dice.pick(["GOOD", "GOOD", "UNWRITABLE"])}`,
    `self sigaction SIGUSR1 CATCH_AND_SERVE ${flags(dice, { SA_ONSTACK: 70 })} {}`,
    "keeper tkill tid:self SIGUSR1",
    `self sigaltstack STACK_${dice.pick(["OFF", "GOOD"])}`,
    "self leave_handler",
    "self sigaltstack STACK_KEEP",
  ]],
  [1, (dice) => `${anyone(dice)} fault`],
  [6, pileUp],
  [3, outliveThread],
  [2, busyHandler],
  [3, sendRepeatedly],
];

/** Runs into a limit on queued signals, and lifts it again. */
export function fillQueue(dice: Dice, limit: number): string[] {
  const send = () => dice.pick(["kill pid:self", "tgkill pid:self tid:self"]);
  return [
    `${anyone(dice)} sigprocmask SIG_SETMASK ALL`,
    `self prlimit 0 RLIMIT_SIGPENDING ${limit}`,
    ...repeat(limit + 2, () => `keeper ${send()} ${dice.pick(USUAL)}`),
    "keeper prlimit pid:self RLIMIT_SIGPENDING 100",
    `self ${dice.pick(["sigprocmask SIG_SETMASK {}", "sigtimedwait ALL ZERO"])}`,
  ];
}

/** Sleeps and timers. */
export const TIME_MOVES: Moves = [
  [3, (dice) => [
    `${anyone(dice)} nanosleep LONG`,
    `keeper tkill tid:self ${dice.pick([...USUAL, "SIGSTOP"])}`,
    "keeper kill pid:self SIGCONT",
  ]],
  [3, (dice) => `${anyone(dice)} nanosleep ${dice.pick(["LONG", "LONG", "SHORT", "ZERO"])}`],
  [2, (dice) => {
    const clock = dice.pick(["CLOCK_REALTIME", "CLOCK_MONOTONIC"]);
    const how = flags(dice, { TIMER_ABSTIME: 50 });
    return `${anyone(dice)} clock_nanosleep ${clock} ${how} ${
      dice.pick(["LONG", "LONG", "SHORT"])
    }`;
  }],
  [3, (dice) => `${anyone(dice)} setitimer ITIMER_REAL SHORT ${dice.pick(["ZERO", "LONG"])}`],
  [2, (dice) => {
    const which = dice.pick(["ITIMER_REAL", "ITIMER_REAL", "ITIMER_VIRTUAL", "ITIMER_PROF"]);
    const value = dice.pick(["LONG ZERO", "LONG LONG", "ZERO ZERO"]);
    return [
      `${anyone(dice)} setitimer ${which} ${value}`,
      ...dice.chance(40) ? [`self ${dice.pick(["execve", "fork", "thread"])}`] : [],
      `${dice.pick(["self", "newest"])} getitimer ${which}`,
    ];
  }],
  [1, (dice) => `${anyone(dice)} getitimer ${dice.pick(["ITIMER_REAL", "ITIMER_PROF"])}`],
];

/** What a run must meet. */
export const SIGNAL_OUTCOMES = [
  ...ended("kill", "0"),
  ...ended("tgkill", "0", "ESRCH"),
  ...ended("sigtimedwait", "\\d+", "EAGAIN"),
  ...ended("sigaltstack", "0", "EPERM", "ENOMEM"),
  ...ended("sigpending", "0 set={SIG\\w+"),
  ...ended("nanosleep", "0"),
  ...ended("getitimer", "0 value=most"),
  ...ended("fault", "0"),
  ...woken("sigtimedwait", "\\d+", "EINTR"),
  ...woken("sigsuspend", "EINTR"),
  ...woken("nanosleep", "EINTR left=most"),
  /caught SIGALRM code=128/,
  /caught SIGRTMIN .*\n.*caught SIGRTMIN /,
  /caught .* onstack/,
  // A process's signal went to a thread other than its leader.
  /^t0: kill pid:(t\d+) .*\n.*\n {2}(?!\1 )t\d+ caught/,
];
