// Steps on priority-inheritance futexes, and the other futex commands that `moves_blocking.ts` lacks.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves, one, repeat, timeout, woken } from "./moves.ts";
import { USUAL } from "./moves_signal.ts";

/** Words for locks, and words that stay 0 between steps. A shared one goes with the shared one. */
function place(dice: Dice): { lock: string; plain: string; flag: string; player: () => string } {
  return dice.chance(60)
    ? { lock: "SHARED_A", plain: "SHARED_B", flag: "", player: () => anyone(dice) }
    : {
      lock: "PRIVATE_A",
      plain: "PRIVATE_B",
      flag: "|FUTEX_PRIVATE_FLAG",
      player: () => one(dice, "own"),
    };
}

function lockOperation(dice: Dice): string {
  return dice.weighted([
    [6, "FUTEX_LOCK_PI"],
    [3, "FUTEX_LOCK_PI2"],
    [2, "FUTEX_LOCK_PI2|FUTEX_CLOCK_REALTIME"],
    [3, "FUTEX_TRYLOCK_PI"],
    [1, "FUTEX_LOCK_PI|FUTEX_CLOCK_REALTIME"],
  ]);
}

/** The newest thread holds a lock that others want, and then lets go in some way. */
function contend(dice: Dice): string[] {
  const { lock, flag, player } = place(dice);
  return [
    `${anyone(dice)} thread`,
    `newest futex_pi ${lock} FUTEX_TRYLOCK_PI${flag} NEVER`,
    ...dice.chance(50) ? [`newest robust_lock ${lock}`] : [],
    ...repeat(
      dice.below(3),
      () => `${player()} futex_pi ${lock} ${lockOperation(dice)}${flag} ${timeout(dice)}`,
    ),
    ...dice.chance(25) ? [`keeper tkill tid:self ${dice.pick(USUAL)}`] : [],
    `newest ${dice.pick([`futex_pi ${lock} FUTEX_UNLOCK_PI${flag} NEVER`, "exit 0"])}`,
    `${player()} lock_word ${lock}`,
    ...repeat(2, () => `${player()} futex_pi ${lock} FUTEX_UNLOCK_PI${flag} NEVER`),
    `${player()} lock_word ${lock}`,
  ];
}

/** Each of two threads wants the lock that the other holds. */
function crossLocks(dice: Dice): string[] {
  const take = (word: string, length: string): string => `futex_pi ${word} FUTEX_LOCK_PI ${length}`;
  return [
    "keeper fork",
    "newest store_word PRIVATE_A 0",
    `newest ${take("PRIVATE_A", "ZERO")}`,
    "newest thread",
    `newest ${take("PRIVATE_B", "ZERO")}`,
    `newest ${take("PRIVATE_A", dice.pick(["NEVER", "SHORT"]))}`,
    `sibling0 ${take("PRIVATE_B", "SHORT")}`,
    "self exit_group 0",
  ];
}

function requeue(dice: Dice): string[] {
  const { lock, plain, flag, player } = place(dice);
  const counts = `${dice.chance(90) ? 1 : 2} ${dice.pick([0, 1, 99])}`;
  const target = dice.chance(95) ? lock : plain;
  const move = dice.chance(90) ? "FUTEX_CMP_REQUEUE_PI" : "FUTEX_CMP_REQUEUE";
  return [
    ...dice.chance(50) ? [`${player()} store_word ${lock} 0`] : [],
    ...repeat(
      1 + dice.below(2),
      () =>
        `${player()} futex_pi ${plain} FUTEX_WAIT_REQUEUE_PI${flag} ${timeout(dice)} 0 ${target}`,
    ),
    `${player()} futex_requeue ${plain} ${move}${flag} ${counts} ${lock} ${
      dice.chance(90) ? 0 : 1
    }`,
    ...dice.chance(30) ? [`keeper tkill tid:${player()} ${dice.pick(USUAL)}`] : [],
    `${player()} lock_word ${lock}`,
    `${player()} futex_pi ${lock} FUTEX_UNLOCK_PI${flag} NEVER`,
  ];
}

function waitOnTwo(dice: Dice): string[] {
  const words = dice.pick(["PRIVATE_B SHARED_B", "SHARED_B PRIVATE_B"]);
  const how = dice.weighted([[8, "2"], [2, "2|FUTEX_PRIVATE_FLAG"], [1, "3"]]);
  const clock = dice.pick([
    "CLOCK_MONOTONIC",
    "CLOCK_MONOTONIC",
    "CLOCK_REALTIME",
    "CLOCK_BOOTTIME",
  ]);
  const [change, comparison] = [dice.below(6) + dice.flag(8, 20), dice.below(7)];
  const operands = dice.pick([0, 1, 5, 40, 0xfff]) << 12 | dice.pick([0, 3, 0xffe]);
  const encoded = (change << 28 | comparison << 24 | operands) >>> 0;
  const [first, second] = dice.pick([["SHARED_B", "PRIVATE_B"], ["PRIVATE_B", "SHARED_B"]]);
  return [
    `${anyone(dice)} ${
      dice.chance(60)
        ? `futex_waitv ${words} ${how} ${dice.chance(90) ? 0 : 1} ${timeout(dice)} ${clock}`
        : "futex_wait SHARED_B FUTEX_WAIT 0 NEVER"
    }`,
    `${anyone(dice)} futex_wake_op ${first} FUTEX_WAKE_OP ${dice.below(3)} ${second} ${encoded} ${
      dice.pick([0, 3, -2, 7])
    }`,
    "keeper futex_wake SHARED_B FUTEX_WAKE 9",
  ];
}

/** The moves. */
export const LOCK_MOVES: Moves = [
  [8, contend],
  [1, crossLocks],
  [5, requeue],
  [6, waitOnTwo],
  [3, (dice) => {
    const { lock, player } = place(dice);
    const bits = flags(dice, { FUTEX_OWNER_DIED: 20, FUTEX_WAITERS: 20 });
    return `${player()} store_word ${lock} ${
      dice.pick(["0", "0", `tid:${player()}`, "0x3ffffff0"])
    } ${bits}`;
  }],
  [1, () => "keeper futex_wake SHARED_A FUTEX_WAKE 1"],
];

/** What a run must meet. */
export const LOCK_OUTCOMES = [
  ...ended("futex_pi", "EAGAIN", "EDEADLK", "EPERM", "ESRCH", "ETIMEDOUT", "EINVAL", "ENOSYS"),
  ...ended("lock_word", "0 holder=t\\d+ waiters=1 died=1", "0 holder=0 waiters=\\d died=1"),
  ...ended("futex_requeue", "1", "EINVAL"),
  ...ended("futex_wake_op", "1", "ENOSYS"),
  ...ended("futex_waitv", "EAGAIN", "EINVAL", "ETIMEDOUT"),
  ...woken("futex_pi", "0"),
  ...woken("futex_waitv", "0", "1"),
];
