// Steps that block on pipes, semaphores, message queues and futexes, and that end such waits.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves, one, repeat, timeout, woken } from "./moves.ts";
import { stopping } from "./moves_process.ts";
import { sending, set, USUAL } from "./moves_signal.ts";

const PIPE_SIZE = 65536;

/** The keeper makes these first, so all share them: pipes at 0 to 3, and IPC objects with id 0. */
export const SHARED_OBJECTS = [
  "keeper pipe2 0",
  "keeper pipe2 0",
  "keeper semget IPC_PRIVATE 2 0600",
  "keeper msgget IPC_PRIVATE 0600",
  "keeper msg_resize 0 100",
];

/** A call that blocks, and then something other than its object that may end the wait. */
function disturbed(dice: Dice, blocks: string, wakes: string, looks: string): string[] {
  const start = `${anyone(dice)} ${blocks}`;
  if (dice.chance(50)) return [start, `keeper ${sending(dice, "self", dice.pick(USUAL))}`];
  return [
    start,
    `keeper ${stopping(dice, one(dice, "own"))}`,
    `keeper ${wakes}`,
    `keeper ${looks}`,
    "keeper kill pid:self SIGCONT",
  ];
}

/** Pipes take the lowest descriptors, so the even ones mostly read and the odd ones write. */
function end(dice: Dice, side: 0 | 1): number {
  return dice.chance(5) ? dice.below(8) : dice.pick([0, 0, 0, 2, 2, 4]) + side;
}

function length(dice: Dice): number {
  return dice.pick([0, 1, 1, 10, 10, 100, 3000, 4096, 4097, 30000, PIPE_SIZE - 10, 70000]);
}

function parts(dice: Dice): string {
  return repeat(3, () => `${dice.pick([0, 1, 8, 8, 100, 2000, 5000])}`).join(" ");
}

/** One thread blocks on a pipe that only its process has, and another closes an end. */
function closeUnderCall(dice: Dice): string[] {
  const [blocks, ...rest] = dice.pick([
    ["read 20 10", "close 20", "write 21 5"],
    ["readv 20 1 8 0", "dup3 1 20 0", "write 21 20"],
    ["write 21 70000", "close 21", "read 20 70000", "read 20 70000"],
    ["writev 21 8 70000 0", "close 21", "read 20 70000", "read 20 70000"],
    ["write 21 70000", "close 20"],
    ["read 20 10", "close 21"],
  ]);
  const start = [`${anyone(dice)} pipe_at 20 0`, "self thread", `self ${blocks}`];
  return [...start, ...rest.map((call) => `newest ${call}`)];
}

function writeToNearlyFull(dice: Dice): string[] {
  return [
    `${anyone(dice)} pipe_at 20 ${flags(dice, { O_NONBLOCK: 50, O_DIRECT: 10 })}`,
    `self write 21 ${PIPE_SIZE - dice.pick([10, 10, 110, 4100])}`,
    `self writev 21 ${parts(dice)}`,
    ...repeat(2, () => `${one(dice, "own")} read 20 ${dice.pick([100, 4096, 70000])}`),
  ];
}

/** What a poll makes of a descriptor that is closed under it is unspecified, so 22 never is. */
function pollUntilWoken(dice: Dice): string[] {
  return [
    `${anyone(dice)} pipe_if_free 22`,
    `self ppoll 22 POLLIN -1 ${dice.pick(["NEVER", "LONG"])} ${dice.below(2)} ${set(dice)}`,
    dice.chance(50)
      ? `${one(dice, "sibling")} ${dice.pick(["write 23 1", "close 23"])}`
      : `keeper tkill tid:self ${dice.pick(USUAL)}`,
  ];
}

function poll(dice: Dice): string {
  const events = flags(dice, { POLLIN: 90, POLLOUT: 30 });
  const what = dice.chance(50)
    ? `0 ${events} 1 ${timeout(dice)}`
    : `${end(dice, 0)} ${events} ${end(dice, 1)} ZERO`;
  return `${anyone(dice)} ppoll ${what} ${dice.below(2)} ${set(dice)}`;
}

/** Pipes. */
export const PIPE_MOVES: Moves = [
  [8, (dice) => `${anyone(dice)} read ${end(dice, 0)} ${length(dice)}`],
  [8, (dice) => `${anyone(dice)} write ${end(dice, 1)} ${length(dice)}`],
  [3, (dice) => `${anyone(dice)} readv ${end(dice, 0)} ${parts(dice)}`],
  [4, (dice) => `${anyone(dice)} writev ${end(dice, 1)} ${parts(dice)}`],
  [4, poll],
  [
    2,
    (dice) =>
      `${anyone(dice)} pipe2 ${flags(dice, { O_NONBLOCK: 30, O_CLOEXEC: 30, O_DIRECT: 20 })}`,
  ],
  [2, (dice) => `${dice.pick(["keeper", anyone(dice)])} close ${2 + dice.below(4)}`],
  [1, (dice) => `${anyone(dice)} getfl ${dice.below(6)}`],
  [1, (dice) => `${anyone(dice)} dup ${dice.below(6)}`],
  [
    2,
    (dice) =>
      `${anyone(dice)} fcntl ${dice.below(6)} F_SETFL ${
        flags(dice, { O_NONBLOCK: 70, O_DIRECT: 20, O_ASYNC: 10 })
      }`,
  ],
  [8, closeUnderCall],
  [8, writeToNearlyFull],
  [5, pollUntilWoken],
  // The keeper's write could block only on a full pipe, and then the reader is not waiting.
  [6, (dice) => disturbed(dice, "read 0 70000", "write 1 1", "ppoll 0 POLLIN -1 ZERO")],
];

function semop(dice: Dice): string {
  const how = flags(dice, { IPC_NOWAIT: 15, SEM_UNDO: 30 });
  const [first, second] = [dice.pick([-2, -1, -1, 0, 1, 1, 2]), dice.pick([0, 0, 0, -1, 1])];
  return `semop 0 ${dice.below(2)} ${first} ${how} ${second} ${timeout(dice)}`;
}

/** Semaphores and message queues. */
export const IPC_MOVES: Moves = [
  [16, (dice) => `${anyone(dice)} ${semop(dice)}`],
  [4, (dice) => `keeper semctl 0 ${dice.below(2)} SETVAL ${dice.below(3)}`],
  [4, (dice) => [
    ...repeat(2, () => `${anyone(dice)} semop 0 1 ${dice.pick([-1, -2])} 0 0 NEVER`),
    "keeper semop 0 1 2 IPC_NOWAIT 0 NEVER",
  ]],
  [6, () => "keeper sem_status 0"],
  [12, (dice) => {
    const message = `${1 + dice.below(3)} ${dice.pick([0, 10, 40, 40, 90])}`;
    return `${anyone(dice)} msgsnd 0 ${message} ${flags(dice, { IPC_NOWAIT: 20 })}`;
  }],
  [12, (dice) => {
    const how = flags(dice, { IPC_NOWAIT: 20, MSG_NOERROR: 20, MSG_EXCEPT: 10 });
    return `${anyone(dice)} msgrcv 0 ${dice.pick([0, 0, 1, 2, -2])} ${
      dice.pick([20, 99, 99])
    } ${how}`;
  }],
  [4, (dice) => [
    "keeper msgsnd 0 1 90 IPC_NOWAIT",
    `${anyone(dice)} msgsnd 0 2 40 0`,
    "keeper msgrcv 0 0 99 IPC_NOWAIT",
  ]],
  [4, () => "keeper msg_status 0"],
  [1, (dice) => `keeper msg_resize 0 ${dice.pick([50, 200])}`],
  [1, (dice) => `keeper ${dice.pick(["semctl 0 0 IPC_RMID", "msgctl 0 IPC_RMID"])}`],
  [6, (dice) => disturbed(dice, "semop 0 0 -1 0 0 NEVER", "semctl 0 0 SETVAL 1", "sem_status 0")],
  [6, (dice) => disturbed(dice, "msgrcv 0 4 99 0", "msgsnd 0 4 1 IPC_NOWAIT", "msg_status 0")],
];

function word(dice: Dice): string {
  return dice.pick(["PRIVATE_A", "PRIVATE_A", "SHARED_A", "SHARED_A", "PRIVATE_B", "SHARED_B"]);
}

function futexOperation(dice: Dice, name: string): string {
  return dice.chance(50) ? `FUTEX_${name}` : `FUTEX_${name}|FUTEX_PRIVATE_FLAG`;
}

function futexWait(dice: Dice, at: string): string {
  const expected = dice.chance(5) ? 1 : 0;
  return dice.chance(70)
    ? `futex_wait ${at} ${futexOperation(dice, "WAIT")} ${expected} ${timeout(dice)}`
    : `futex_wait ${at} ${futexOperation(dice, "WAIT_BITSET")} ${expected} NEVER ${dice.below(4)}`;
}

function futexWake(dice: Dice, at: string): string {
  const count = dice.pick([0, 1, 1, 2, 99]);
  if (dice.chance(70)) {
    const operation = futexOperation(dice, dice.pick(["WAKE", "WAKE", "WAKE_BITSET"]));
    return `futex_wake ${at} ${operation} ${count} ${dice.below(4)}`;
  }
  const operation = futexOperation(dice, dice.pick(["REQUEUE", "CMP_REQUEUE"]));
  const counts = `${dice.below(2)} ${count}`;
  return `futex_requeue ${at} ${operation} ${counts} ${word(dice)} ${dice.chance(15) ? 1 : 0}`;
}

/** Futexes. */
export const FUTEX_MOVES: Moves = [
  [2, (dice) => `${anyone(dice)} ${futexWait(dice, word(dice))}`],
  [5, (dice) => `${anyone(dice)} ${futexWake(dice, word(dice))}`],
  [4, (dice) => {
    const at = word(dice);
    return [
      ...repeat(1 + dice.below(2), () => `${one(dice, "own", "any")} ${futexWait(dice, at)}`),
      ...repeat(1 + dice.below(3), () => `${one(dice, "own", "any")} ${futexWake(dice, at)}`),
    ];
  }],
  [1, (dice) => {
    const wake = "futex_wake SHARED_A FUTEX_WAKE 1";
    return disturbed(dice, `futex_wait SHARED_A FUTEX_WAIT 0 ${timeout(dice)}`, wake, wake);
  }],
];

/** What a run must meet. */
export const BLOCKING_OUTCOMES = [
  ...ended("read", "EAGAIN", "EBADF"),
  ...ended("writev", "\\d+", "EAGAIN"),
  ...ended("futex_wait", "EAGAIN", "ETIMEDOUT"),
  ...ended("futex_requeue", "[1-9]"),
  ...woken("read", "0", "[1-9]\\d*", "EINTR"),
  ...woken("write", "[1-9]\\d*"),
  ...woken("writev", "\\d+"),
  ...woken("ppoll", "1", "EINTR"),
  ...woken("semop", "0", "EINTR"),
  ...woken("msgrcv", "\\d+", "EINTR"),
  ...woken("msgsnd", "0"),
  ...woken("futex_wait", "0", "EINTR"),
  // Calls that a stop had interrupted got what came in the meantime.
  /^t0: t?kill \S+ SIGCONT[^]* read = 1 /,
  /^t0: t?kill \S+ SIGCONT[^]* msgrcv = 1 /,
];
