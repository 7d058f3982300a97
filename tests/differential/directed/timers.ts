// Sequences of POSIX timers, signals with values, waitid, prctl and the rarer flags of clone.

import { Dice } from "../dice.ts";
import { anyone, draw, ended, flags, type Moves, one, repeat, woken } from "./moves.ts";
import { START_MOVES, stopping } from "./moves_process.ts";
import { catching, sending, USUAL } from "./moves_signal.ts";
import type { Abilities, Family, Sequence } from "./sequence.ts";

const STEPS = 40;

function usual(dice: Dice): string {
  return dice.pick(USUAL);
}

function creating(dice: Dice, signal = usual(dice)): string {
  const clock = dice.weighted([
    [12, dice.pick(["CLOCK_REALTIME", "CLOCK_MONOTONIC", "CLOCK_BOOTTIME", "CLOCK_TAI"])],
    [1, dice.pick(["CLOCK_MONOTONIC_RAW", "CLOCK_REALTIME_COARSE", "10", "40", "-5"])],
  ]);
  const event = dice.weighted([
    [8, `SIGEV_SIGNAL ${signal}`],
    [5, `SIGEV_THREAD_ID ${signal} tid:${one(dice, "own", "own", "any")}`],
    [2, "-1"],
    [1, `${dice.pick(["SIGEV_THREAD", "SIGEV_SIGNAL", "3"])} ${dice.pick([signal, "0", "65"])}`],
  ]);
  return `timer_create ${clock} ${event}`;
}

function setting(dice: Dice, id: number): string {
  const times = dice.pick(["SHORT ZERO", "SHORT LONG", "SHORT LONG", "LONG LONG", "ZERO LONG"]);
  return `timer_settime ${id} ${times}`;
}

function asking(dice: Dice, id: number): string {
  return `${dice.pick(["timer_gettime", "timer_gettime", "timer_getoverrun"])} ${id}`;
}

/** A new process, whose first timer has the id 0. */
function withFirstTimer(mask: string, call: string): string[] {
  return ["keeper fork", `newest sigprocmask SIG_SETMASK ${mask}`, `self ${call}`];
}

/** A timer's signal has to wait, and meanwhile something happens to it or to the timer. */
function heldSignal(dice: Dice): string[] {
  const signal = usual(dice);
  const event = dice.pick([`SIGEV_SIGNAL ${signal}`, `SIGEV_THREAD_ID ${signal} tid:self`]);
  const meanwhile = () =>
    dice.pick([
      `self ${setting(dice, 0)}`,
      `self ${asking(dice, 0)}`,
      `self ${dice.pick(["timer_delete 0", "execve", "fork"])}`,
      `self sigaction ${signal} IGNORE`,
      `self ${catching(dice, signal)}`,
      `keeper ${sending(dice, "self", signal)}`,
    ]);
  return [
    ...withFirstTimer("ALL", `timer_create CLOCK_REALTIME ${event}`),
    ...dice.chance(30) ? [meanwhile()] : [],
    `self ${
      dice.chance(50) ? setting(dice, 0) : `timer_backdate 0 CLOCK_REALTIME ${dice.below(4)}`
    }`,
    ...repeat(dice.below(4), meanwhile),
    "self sigpending",
    `self ${dice.pick(["sigprocmask SIG_SETMASK {}", "sigtimedwait ALL ZERO"])}`,
    `self ${asking(dice, 0)}`,
  ];
}

/** A periodic timer whose signal is ignored comes back to life with a handler. */
function ignoredSignal(dice: Dice): string[] {
  const signal = usual(dice);
  return [
    ...withFirstTimer("{}", `timer_create CLOCK_REALTIME SIGEV_SIGNAL ${signal}`),
    `self sigaction ${signal} IGNORE`,
    `self ${dice.pick([setting(dice, 0), "timer_backdate 0 CLOCK_REALTIME 2"])}`,
    `self ${dice.pick([asking(dice, 0), setting(dice, 0)])}`,
    `self ${catching(dice, signal)}`,
  ];
}

/** Short times would make these a race. Linux also shows time left on a silent one that is off. */
function quietTimer(dice: Dice): string[] {
  const how = dice.pick([
    "CLOCK_MONOTONIC SIGEV_NONE 0",
    "CLOCK_PROCESS_CPUTIME_ID -1",
    "CLOCK_THREAD_CPUTIME_ID -1",
  ]);
  return [
    ...withFirstTimer("{}", `timer_create ${how}`),
    `self timer_settime 0 LONG ${dice.pick(["LONG", "ZERO"])}`,
    "self timer_gettime 0",
    "self timer_delete 0",
  ];
}

const TIMER_MOVES: Moves = [
  [8, (dice) => [`${anyone(dice)} ${creating(dice)}`, `self ${setting(dice, dice.below(2))}`]],
  [6, (dice) => `${one(dice, "any", "own")} ${setting(dice, dice.below(3))}`],
  [5, (dice) => `${one(dice, "any", "own")} ${asking(dice, dice.below(3))}`],
  [2, (dice) => `${one(dice, "any", "own")} timer_delete ${dice.below(3)}`],
  [4, heldSignal],
  [2, ignoredSignal],
  [1, quietTimer],
];

function queueing(dice: Dice, target: string): string {
  const signal = dice.chance(92) ? usual(dice) : dice.pick(["0", "65", "SIGTERM"]);
  const code = dice.chance(70) ? "SI_QUEUE" : dice.pick(["SI_USER", "SI_TKILL", "SI_MESGQ", "-20"]);
  const whom = dice.pick([
    `sigqueueinfo pid:${target}`,
    `sigqueueinfo tid:${target}`,
    `tgsigqueueinfo pid:${dice.chance(90) ? target : anyone(dice)} tid:${target}`,
  ]);
  return `${whom} ${signal} ${code} ${dice.below(100)}`;
}

const QUEUE_MOVES: Moves = [
  [6, (dice) => `${anyone(dice)} ${queueing(dice, one(dice, "any", "own", "self"))}`],
  [2, (dice) => [
    `${anyone(dice)} sigprocmask SIG_SETMASK ALL`,
    ...repeat(3, () => `keeper ${queueing(dice, "self")}`),
    `self ${dice.pick(["sigprocmask SIG_SETMASK {}", "sigtimedwait ALL ZERO"])}`,
  ]],
  [1, (dice) => `${anyone(dice)} sigprocmask SIG_SETMASK {}`],
  [1, (dice) => {
    const limits = `${dice.below(9)} ${dice.below(9)}`;
    return `${anyone(dice)} set_and_get_rlimit ${dice.pick(["RLIMIT_MSGQUEUE", "16"])} ${limits}`;
  }],
];

function waiting(dice: Dice, hangPercent: number): string {
  const whom = dice.weighted([
    [6, "P_ALL 0"],
    [3, `P_PID pid:${one(dice, "child", "child", "any")}`],
    [2, `P_PGID ${dice.pick(["0", `pgid:${anyone(dice)}`])}`],
    [1, dice.pick(["P_PID 0", "P_PGID -1", "9 1"])],
  ]);
  const what = { WEXITED: 80, WSTOPPED: 50, WCONTINUED: 40, WNOWAIT: 25 };
  const how = flags(dice, { WNOHANG: 100 - hangPercent, ...what, __WALL: 25, __WCLONE: 10 });
  return `waitid ${whom} ${how}`;
}

function ending(dice: Dice, target: string): string {
  return dice.pick([
    `${target} exit_group ${dice.below(3)}`,
    `${target} exit 0`,
    `keeper kill pid:${target} SIGKILL`,
  ]);
}

const WAIT_MOVES: Moves = [
  [4, (dice) => `keeper ${waiting(dice, 0)}`],
  [4, (dice) => `${anyone(dice)} ${waiting(dice, 30)}`],
  [5, (dice) => [
    `${anyone(dice)} fork`,
    `self ${waiting(dice, 100)}`,
    dice.chance(60) ? ending(dice, "newest") : `keeper ${stopping(dice, "newest")}`,
    ...dice.chance(50) ? ["keeper kill pid:newest SIGCONT"] : [],
  ]],
  [2, (dice) => ending(dice, anyone(dice))],
];

function changing(dice: Dice): string {
  return dice.pick([
    `PR_SET_NAME "#${"name".repeat(dice.below(6))}"`,
    `PR_SET_PDEATHSIG ${dice.pick(["SIGKILL", "SIGKILL", "0", "65"])}`,
    `PR_SET_CHILD_SUBREAPER ${dice.below(3)}`,
    `PR_SET_NO_NEW_PRIVS ${dice.pick(["1", "1", "0", "1 1"])}`,
    `PR_SET_TIMERSLACK ${dice.below(4) * 100}`,
    `PR_SET_DUMPABLE ${dice.pick([1, 2])}`,
  ]);
}

function reading(dice: Dice): string {
  return dice.pick([
    "prctl_name",
    "prctl_int PR_GET_PDEATHSIG",
    "prctl_int PR_GET_CHILD_SUBREAPER",
    `prctl ${dice.pick(["PR_GET_NO_NEW_PRIVS", "PR_GET_TIMERSLACK", "PR_GET_DUMPABLE", "999"])}`,
  ]);
}

const PRCTL_MOVES: Moves = [
  [6, (dice) => [
    ...repeat(3, () => `${one(dice, "self", "own")} prctl ${changing(dice)}`),
    `self ${dice.pick(["execve", "fork", "thread"])}`,
    ...repeat(3, () => `${dice.pick(["self", "newest"])} ${reading(dice)}`),
  ]],
  // The parent has one thread: of several that end together, Linux may signal for each.
  [3, (dice) => [
    "keeper fork",
    "newest fork",
    `newest prctl PR_SET_PDEATHSIG ${usual(dice)}`,
    `self ${dice.pick(["execve", "getppid"])}`,
    `self end_parent`,
    "self prctl PR_SET_PDEATHSIG 0",
  ]],
  [3, (dice) => [
    `${anyone(dice)} prctl PR_SET_CHILD_SUBREAPER 1`,
    "self fork",
    "newest fork",
    ...dice.chance(50) ? [`keeper kill pid:newest ${dice.pick(["SIGKILL", "SIGSTOP"])}`] : [],
    ending(dice, "self"),
    `${anyone(dice)} ${waiting(dice, 0)}`,
  ]],
];

/** Shows whether the newest actor shares something with the focus. */
function probing(dice: Dice): string[] {
  const call = () =>
    dice.pick([
      `umask ${dice.below(64)}`,
      "toggle_descriptor",
      `sigaction SIGINT ${dice.pick(["IGNORE", "DEFAULT"])}`,
    ]);
  return [...repeat(2, () => `self ${call()}`), ...repeat(3, () => `newest ${call()}`)];
}

const CLONE_MOVES: Moves = [
  [6, (dice) => {
    const sharing = flags(dice, { CLONE_FS: 50, CLONE_FILES: 50, CLONE_PARENT: 25, CLONE_IO: 10 });
    const kind = dice.pick([
      "SIGCHLD",
      dice.pick(["SIGUSR1", "SIGUSR2", "0"]),
      "CLONE_VM|CLONE_SIGHAND|SIGCHLD",
      "CLONE_VM|CLONE_SIGHAND|CLONE_THREAD",
      dice.pick(["CLONE_SIGHAND", "CLONE_VM|CLONE_THREAD"]),
    ]);
    return [`${anyone(dice)} clone_with ${sharing}|${kind}`, ...probing(dice)];
  }],
  [4, (dice) => [
    `${anyone(dice)} clone_with ${dice.pick(["SIGUSR1", "SIGUSR2", "0"])}`,
    `self ${dice.pick(["execve", "sigaction SIGCHLD IGNORE", waiting(dice, 100), "getppid"])}`,
    ...dice.chance(25) ? ["newest execve"] : [],
    "keeper kill pid:newest SIGKILL",
    `self ${waiting(dice, 0)}`,
  ]],
  [3, (dice) => [`${anyone(dice)} ${dice.pick(["execve", "getppid"])}`, ...probing(dice)]],
];

const SUBJECTS: [weight: number, moves: Moves][] = [
  [4, TIMER_MOVES],
  [2, QUEUE_MOVES],
  [2, WAIT_MOVES],
  [2, PRCTL_MOVES],
  [2, CLONE_MOVES],
];

/** Timers count against the limit on queued signals, which only a fresh user can meet exactly. */
function fillQuota(dice: Dice): string[] {
  return [
    `newest prlimit 0 RLIMIT_SIGPENDING ${dice.below(3)}`,
    ...repeat(3, () => `self ${creating(dice)}`),
    `self ${queueing(dice, "self")}`,
    "self prlimit 0 RLIMIT_SIGPENDING 100",
  ];
}

function generate(seed: number, { user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const steps = [
    // What the player starts with is the host's own affair.
    "keeper prctl PR_SET_TIMERSLACK 1",
    ...[...USUAL, "SIGCHLD"].map((name) => `keeper ${catching(dice, name)}`),
    "keeper fork",
    ...repeat(dice.below(3), () => "newest thread"),
    "newest fork",
    ...user && dice.chance(10) ? fillQuota(dice) : [],
  ];
  const subjects: typeof SUBJECTS = [...SUBJECTS, [16, dice.weighted(SUBJECTS)], [3, START_MOVES]];
  const end = steps.length + STEPS;
  while (steps.length < end) steps.push(...draw(dice, dice.weighted(subjects)));
  return { root: !user, steps };
}

/** The family. */
export const TIMERS: Family = {
  generate,
  required: ({ user }) => [
    ...ended("timer_create", "0", "1", "EINVAL", "EOPNOTSUPP", ...user ? ["EAGAIN"] : []),
    ...ended("timer_settime", "0 value=most", "0 value=none", "EINVAL"),
    ...ended("timer_gettime", "0 value=most interval=most"),
    ...ended("timer_getoverrun", "0", "[1-3]"),
    ...ended("timer_delete", "0", "EINVAL"),
    ...ended("sigqueueinfo", "0", "EPERM", "EINVAL"),
    ...ended("tgsigqueueinfo", "0", "EPERM", "ESRCH"),
    ...ended("waitid", "0", "ECHILD", "EINVAL", ...[1, 2, 5, 6].map((code) => `1 .* code=${code}`)),
    ...woken("waitid", "1"),
    ...ended("prctl_name", "0 #namenamenamena", "0 unnamed"),
    ...ended("prctl_int", "1", "9"),
    ...ended("clone_with", "0", "EINVAL"),
    ...ended("set_and_get_rlimit", "0", "EINVAL"),
    /caught \S+ code=-2 timer=\d overrun=[1-3] value=0x77/,
    /caught \S+ code=-1 .* errno=1 value=/,
    // An ignored timer's signal came with the handler.
    /: sigaction .*\n.* caught \S+ code=-2/,
    // A parent-death signal, and a child's own choice of signal for its end.
    /: end_parent\n[^]*caught SIG\w+ code=0/,
    /caught SIGUSR\d code=2 /,
  ],
};
