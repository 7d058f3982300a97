// Steps that wait for many descriptors, and that make those descriptors ready.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves, one, repeat, timeout, woken } from "./moves.ts";
import { stopping } from "./moves_process.ts";
import { sending, set, USUAL } from "./moves_signal.ts";

/** The keeper makes these first, so all share them. None is ever closed. */
export function sharedFiles(dice: Dice): string[] {
  return [
    "pipe2 O_NONBLOCK",
    `eventfd2 0 ${flags(dice, { EFD_NONBLOCK: 30 })}`,
    `eventfd2 ${dice.below(3)} EFD_SEMAPHORE`,
    `timerfd_create CLOCK_MONOTONIC ${flags(dice, { TFD_NONBLOCK: 30 })}`,
    "timerfd_create CLOCK_REALTIME 0",
    `signalfd4 -1 {${USUAL}} ${flags(dice, { SFD_NONBLOCK: 30 })}`,
    ...repeat(3, () => "epoll_create1 0"),
  ].map((call) => `keeper ${call}`);
}

const [READER, WRITER, SIGNALFD] = [0, 1, 6];
const EVENTFDS = [2, 2, 3];
const TIMERFDS: [descriptor: number, clock: string][] = [[4, "CLOCK_MONOTONIC"], [
  5,
  "CLOCK_REALTIME",
]];
const EPOLLS = [7, 7, 7, 8, 8, 9];
const SHARED_FILES = 10;
/** More than an epoll ever has to report. */
const ALL_EVENTS = 32;

function watchable(dice: Dice): number {
  return dice.weighted([[8, dice.pick([READER, ...EVENTFDS])], [8, dice.below(SHARED_FILES)], [
    1,
    dice.pick([19, 63]),
  ]]);
}

function events(dice: Dice): string {
  return flags(dice, {
    EPOLLIN: 90,
    EPOLLOUT: 15,
    EPOLLRDHUP: 5,
    EPOLLET: 35,
    EPOLLONESHOT: 20,
    EPOLLEXCLUSIVE: 5,
  });
}

function control(dice: Dice): string {
  const operation = dice.weighted([[12, "EPOLL_CTL_ADD"], [5, "EPOLL_CTL_MOD"], [
    3,
    "EPOLL_CTL_DEL",
  ], [1, "4"]]);
  const epoll = dice.chance(95) ? dice.pick(EPOLLS) : watchable(dice);
  return `${anyone(dice)} epoll_ctl ${epoll} ${operation} ${watchable(dice)} ${events(dice)}`;
}

function mask(dice: Dice): string {
  return `${dice.chance(30) ? 1 : 0} ${set(dice)}`;
}

function epollWait(dice: Dice, epoll: number, length: string, most = ALL_EVENTS): string {
  return `${dice.pick(["epoll_pwait", "epoll_pwait2"])} ${epoll} ${most} ${length} ${mask(dice)}`;
}

function select(dice: Dice, read: number, length: string): string {
  const others = repeat(2, () => `${dice.chance(30) ? 1 << dice.below(SHARED_FILES + 1) : 0}`);
  return `pselect6 ${read} ${others.join(" ")} ${length} ${mask(dice)}`;
}

function setTimer(dice: Dice, [descriptor, clock]: [number, string], value: string): string {
  const how = flags(dice, { TFD_TIMER_ABSTIME: 40, TFD_TIMER_CANCEL_ON_SET: 20, 4: 3 });
  return `timerfd_settime ${descriptor} ${how} ${value} ${dice.pick(["ZERO", "LONG"])} ${clock}`;
}

/** A descriptor, the call that makes it readable, and the call that undoes that. */
function source(dice: Dice): [descriptor: number, fill: string, drain: string] {
  const [counter, timer] = [dice.pick(EVENTFDS), dice.pick(TIMERFDS)];
  return dice.weighted<[number, string, string]>([
    [2, [READER, `write ${WRITER} 10`, `read ${READER} ${dice.pick([5, 100, 100])}`]],
    [2, [
      counter,
      `counter_write ${counter} 8 ${dice.pick([1, 1, 2])}`,
      `counter_read ${counter} 8`,
    ]],
    [1, [timer[0], setTimer(dice, timer, "SHORT"), `counter_read ${timer[0]} 8`]],
  ]);
}

/** Waits for a descriptor in one of the three ways, and has something end the wait. */
function waitUntilWoken(dice: Dice): string[] {
  const [descriptor, fill, drain] = source(dice);
  const [epoll, length] = [dice.pick(EPOLLS), dice.pick(["NEVER", "LONG"])];
  const wait = dice.weighted([
    [3, epollWait(dice, epoll, length)],
    [2, select(dice, 1 << descriptor, length)],
    [1, `ppoll ${descriptor} POLLIN ${epoll} ${length} ${mask(dice)}`],
    [1, drain],
  ]);
  return [
    `${anyone(dice)} epoll_ctl ${epoll} EPOLL_CTL_ADD ${descriptor} ${events(dice)}`,
    `self ${wait}`,
    ...dice.weighted([
      [6, []],
      [2, [`keeper tkill tid:self ${dice.pick(USUAL)}`]],
      [1, [`keeper ${stopping(dice, "self")}`, "keeper tkill tid:self SIGCONT"]],
    ]),
    `${anyone(dice)} ${fill}`,
    ...repeat(dice.below(3), () => `${anyone(dice)} ${epollWait(dice, epoll, "ZERO")}`),
    `${anyone(dice)} ${drain}`,
  ];
}

/** An interest lasts until its file's last descriptor is closed, in whatever process. */
function closeWatched(dice: Dice): string[] {
  const epoll = dice.pick(EPOLLS);
  // Linux makes an edge even of a write that fails, so a pipe is never left full.
  const changes = [
    ["write 21 5"],
    ["write 21 70000", "read 20 70000"],
    ["read 20 3"],
    ["dup3 20 22 0"],
    ["close 21"],
    ["close 20"],
    ["close 22"],
  ];
  return [
    `${anyone(dice)} pipe_at 20 O_NONBLOCK`,
    `self epoll_ctl ${epoll} EPOLL_CTL_ADD ${dice.pick([20, 20, 21])} ${events(dice)}`,
    ...repeat(4, () => dice.pick(changes)).flatMap((
      change,
    ) => [`self ${change}`, `self ${epollWait(dice, epoll, "ZERO")}`]),
  ];
}

/** A short array takes the ready descriptors in turn. */
function takeInTurn(dice: Dice): string[] {
  return [
    `${anyone(dice)} epoll_at 23`,
    ...[WRITER, 2, 3].map((descriptor) =>
      `self epoll_ctl 23 EPOLL_CTL_ADD ${descriptor} EPOLLOUT|${flags(dice, { EPOLLET: 20 })}`
    ),
    ...repeat(3, () => `self ${epollWait(dice, 23, "ZERO", dice.pick([0, 1, 1, 2, 2]))}`),
    "self close 23",
  ];
}

function nest(dice: Dice): string[] {
  const chain = [24, 25, 26, 27, 28, 29];
  const links = chain.map((outer, index) => ({
    outer,
    inner: chain[index + 1] ?? dice.pick([2, 24, 27]),
    order: dice.below(9),
  }));
  return [
    ...chain.map((descriptor, index) =>
      `${index === 0 ? anyone(dice) : "self"} epoll_at ${descriptor}`
    ),
    ...links.sort((one, other) => one.order - other.order)
      .map(({ outer, inner }) => `self epoll_ctl ${outer} EPOLL_CTL_ADD ${inner} EPOLLIN`),
    "self counter_write 2 8 1",
    `self ${epollWait(dice, dice.pick(chain), "ZERO")}`,
  ];
}

/** Two threads wait on an epoll each, or on the same, and one event comes. */
function compete(dice: Dice): string[] {
  const how = `EPOLLIN|${flags(dice, { EPOLLEXCLUSIVE: 70, EPOLLET: 50 })}`;
  return [
    `${anyone(dice)} pipe_at 20 O_NONBLOCK`,
    ...[30, 31].flatMap((
      epoll,
    ) => [`self epoll_at ${epoll}`, `self epoll_ctl ${epoll} EPOLL_CTL_ADD 20 ${how}`]),
    ...repeat(2, () => ["self thread", `newest epoll_pwait ${dice.pick([30, 31])} 1 NEVER 0 {}`]),
    `${one(dice, "own")} write 21 1`,
    `${one(dice, "own")} ${dice.pick(["write 21 1", "close 21"])}`,
  ];
}

function readSignals(dice: Dice): string[] {
  const read = `signalfd_read ${SIGNALFD} ${dice.pick([127, 128, 128, 300, 384])}`;
  const wait = dice.pick([
    read,
    read,
    `pselect6 ${1 << SIGNALFD} 0 0 NEVER 0 {}`,
    `epoll_pwait 7 ${ALL_EVENTS} NEVER 0 {}`,
  ]);
  const send = repeat(1 + dice.below(3), () => `keeper tkill tid:self ${dice.pick(USUAL)}`);
  return [
    `${anyone(dice)} sigprocmask SIG_SETMASK ALL`,
    `self epoll_ctl 7 EPOLL_CTL_ADD ${SIGNALFD} ${events(dice)}`,
    ...dice.chance(50) ? [`self ${wait}`, ...send] : [...send, `self ${wait}`],
    `keeper ${sending(dice, "self", dice.pick(USUAL))}`,
    `self ${read}`,
    "self sigprocmask SIG_SETMASK {}",
  ];
}

/** The three waits. */
export const WAIT_MOVES: Moves = [
  [16, control],
  [
    6,
    (dice) =>
      `${anyone(dice)} ${
        epollWait(
          dice,
          dice.chance(90) ? dice.pick(EPOLLS) : watchable(dice),
          dice.pick(["ZERO", "ZERO", "SHORT"]),
        )
      }`,
  ],
  [4, (dice) => `${anyone(dice)} ${select(dice, dice.below(1 << SHARED_FILES), timeout(dice))}`],
  [4, (dice) => `${anyone(dice)} ${dice.pick(source(dice).slice(1))}`],
  [10, waitUntilWoken],
  [3, closeWatched],
  [2, takeInTurn],
  [1, nest],
  [2, compete],
];

/** The files that are waited for. */
export const EVENT_MOVES: Moves = [
  [5, (dice) => {
    const amount = dice.pick([0, 1, 3, -1, -2, -2, -3]);
    return `${anyone(dice)} counter_write ${dice.pick([...EVENTFDS, 2, 2, 4, SIGNALFD, 7])} ${
      dice.pick([8, 8, 8, 8, 7, 16])
    } ${amount}`;
  }],
  [
    5,
    (dice) =>
      `${anyone(dice)} counter_read ${dice.pick([...EVENTFDS, 2, 4, 5, 7])} ${
        dice.pick([8, 8, 8, 7, 16])
      }`,
  ],
  [1, (dice) => [
    ...repeat(2, () => `${anyone(dice)} counter_write 2 8 -2`),
    `${anyone(dice)} counter_read 2 8`,
  ]],
  [
    4,
    (dice) =>
      `${anyone(dice)} ${
        setTimer(dice, dice.pick(TIMERFDS), dice.pick(["ZERO", "SHORT", "LONG"]))
      }`,
  ],
  [3, (dice) => `${anyone(dice)} timerfd_gettime ${dice.pick([4, 4, 5, 5, 2, 19])}`],
  [
    1,
    (dice) =>
      `${anyone(dice)} signalfd4 ${dice.pick([SIGNALFD, SIGNALFD, 2, 19])} {${
        USUAL.filter(() => dice.chance(80))
      }} ${flags(dice, { 1: 10 })}`,
  ],
  [1, (dice) => `${anyone(dice)} getfl ${dice.below(SHARED_FILES)}`],
  [5, readSignals],
];

/** What a run must meet. */
export const POLLING_OUTCOMES = [
  ...ended("epoll_ctl", "0", "EEXIST", "ENOENT", "EINVAL", "EPERM", "EBADF", "ELOOP"),
  ...ended("epoll_pwait2?", "0", "[2-9]", "EINVAL"),
  ...ended("pselect6", "0", "[2-9]", "EBADF"),
  ...ended("counter_read", "EAGAIN", "EINVAL"),
  ...ended("counter_write", "EINVAL"),
  ...ended("signalfd_read", "256", "EINVAL"),
  ...ended("timerfd_gettime", "0 value=most interval=most"),
  ...woken("epoll_pwait", "1", "EINTR"),
  ...woken("epoll_pwait2", "1"),
  ...woken("pselect6", "1", "EINTR"),
  ...woken("counter_read", "8"),
  ...woken("counter_write", "8"),
  ...woken("signalfd_read", "128"),
];
