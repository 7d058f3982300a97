// Steps on POSIX message queues.

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Moves, repeat, timeout, woken } from "./moves.ts";

/** The keeper makes this first, so all share it. */
export const SHARED_QUEUE = 'keeper mq_open_at 10 "a" O_RDWR|O_CREAT 0600 2 16';

function queue(dice: Dice): number {
  return dice.pick([10, 10, 10, 10, 10, 11, 11, 12]);
}

function name(dice: Dice): string {
  const odd = dice.pick(["", ".", "..", "a/b", "%ff", "n".repeat(255), "n".repeat(256)]);
  return `"${dice.chance(15) ? odd : dice.pick(["a", "a", "b"])}"`;
}

function open(dice: Dice): string {
  const access = dice.pick(["O_RDWR", "O_RDWR", "O_RDWR", "O_RDONLY", "O_WRONLY", "O_ACCMODE"]);
  const how = `${access}|${flags(dice, { O_CREAT: 70, O_EXCL: 20, O_NONBLOCK: 40 })}`;
  const mode = dice.pick(["0600", "0666", "0400", "0200", "07777"]);
  const capacity = `${dice.pick([0, 1, 3, 3, 11, -1])} ${dice.pick([16, 16, 16, 0, 8193])}`;
  return `mq_open_at ${dice.pick([11, 11, 12])} ${name(dice)} ${how} ${mode} ${capacity}`;
}

function send(dice: Dice): string {
  const priority = dice.pick([0, 0, 1, 1, 5, 32767, 32768]);
  return `mq_send ${queue(dice)} ${dice.pick([0, 1, 5, 16, 16, 17])} ${priority} ${timeout(dice)}`;
}

function receive(dice: Dice): string {
  return `mq_receive ${queue(dice)} ${dice.pick([15, 16, 16, 16, 8192, 8192])} ${timeout(dice)}`;
}

function notify(dice: Dice): string {
  const how = dice.pick(["SIGEV_SIGNAL", "SIGEV_SIGNAL", "SIGEV_SIGNAL", "SIGEV_NONE", "-1", "4"]);
  return `mq_notify ${queue(dice)} ${how} ${dice.pick(["SIGUSR2", "SIGUSR2", "SIGUSR2", 0, 65])}`;
}

/** Queues. */
export const MQUEUE_MOVES: Moves = [
  [6, (dice) => `${anyone(dice)} ${open(dice)}`],
  [10, (dice) => `${anyone(dice)} ${send(dice)}`],
  [10, (dice) => `${anyone(dice)} ${receive(dice)}`],
  [5, (dice) => `${anyone(dice)} ${notify(dice)}`],
  [2, (dice) => repeat(2, () => `keeper mq_send 10 3 ${dice.below(3)} ZERO`)],
  [2, () => repeat(2, () => "keeper mq_receive 10 16 ZERO")],
  [2, (dice) => `${anyone(dice)} mq_unlink ${name(dice)}`],
  [
    2,
    (dice) => `${anyone(dice)} mq_attributes ${queue(dice)} ${dice.pick([-1, 0, "O_NONBLOCK", 1])}`,
  ],
  [4, (dice) => `${anyone(dice)} mq_state ${queue(dice)}`],
  [1, (dice) => `${anyone(dice)} close ${dice.pick([11, 12])}`],
  [1, (dice) => `${anyone(dice)} ppoll 10 ${dice.pick(["POLLIN", "POLLOUT"])} -1 NEVER`],
];

/** What a run must meet. */
export const MQUEUE_OUTCOMES = [
  ...ended("mq_open_at", "0", "EEXIST", "ENOENT", "EINVAL", "EACCES"),
  ...ended("mq_send", "EMSGSIZE", "ETIMEDOUT", "EINVAL", "EBADF"),
  ...ended("mq_receive", "EMSGSIZE", "ETIMEDOUT", "EAGAIN"),
  ...ended("mq_notify", "EBUSY"),
  ...ended("mq_unlink", "0"),
  ...woken("mq_send", "0"),
  ...woken("mq_receive", "\\d+"),
  / mq_send [^]* caught SIGUSR2 code=-3/,
];
