// Sequences in which several processes lock a file, and open the ends of a FIFO.

import { Dice } from "../dice.ts";
import { anyone, draw, ended, flags, type Moves, repeat, woken } from "./moves.ts";
import type { Abilities, Family, Sequence } from "./sequence.ts";

const STEPS = 50;
const LAST_BYTE = "0x7fffffffffffffff";

/** Descriptor 0 is one open file in all processes. Each has its own at 1 and 2. */
const OPEN_OWN = [`openat AT_FDCWD "f" O_RDWR`, `openat AT_FDCWD "f" O_RDONLY`];

function file(dice: Dice): number {
  return dice.pick([0, 0, 1, 1, 1, 1, 2, 3]);
}

function range(dice: Dice): string {
  if (dice.chance(90)) return `SEEK_SET ${dice.below(6)} ${dice.pick([1, 1, 1, 2, 3, 0])}`;
  const bound = () => dice.pick([0, 1, -1, -3, 4, LAST_BYTE]);
  return `${dice.pick(["SEEK_SET", "SEEK_CUR", "SEEK_END", 3])} ${bound()} ${bound()}`;
}

function lock(dice: Dice, ...commands: string[]): string {
  const type = dice.weighted([[8, "F_RDLCK"], [12, "F_WRLCK"], [8, "F_UNLCK"], [1, "3"]]);
  return `${anyone(dice)} record_lock ${file(dice)} ${dice.pick(commands)} ${type} ${range(dice)}`;
}

/** Two processes each take a byte, and then each wants the other's. */
function circle(dice: Dice): string[] {
  const take = (byte: number) => `record_lock 1 F_SETLKW F_WRLCK SEEK_SET ${byte} 1`;
  const [first, second] = [anyone(dice), anyone(dice)];
  return [
    `${first} ${take(10)}`,
    `${second} ${take(11)}`,
    `${first} ${take(11)}`,
    `${second} ${take(10)}`,
  ];
}

const LOCK_MOVES: Moves = [
  [12, (dice) => lock(dice, "F_SETLK", "F_SETLK", "F_OFD_SETLK")],
  [4, (dice) => lock(dice, "F_SETLKW", "F_SETLKW", "F_OFD_SETLKW")],
  [10, (dice) => lock(dice, "F_GETLK", "F_GETLK", "F_OFD_GETLK")],
  [
    8,
    (dice) =>
      `${anyone(dice)} flock ${file(dice)} ${dice.pick(["LOCK_SH", "LOCK_EX", "LOCK_UN"])}|${
        flags(dice, { LOCK_NB: 65 })
      }`,
  ],
  [3, (dice) => [`${anyone(dice)} close ${1 + dice.below(2)}`, `self ${dice.pick(OPEN_OWN)}`]],
  [1, circle],
];

const FIFO_MOVES: Moves = [
  [8, (dice) => [
    `${anyone(dice)} close 3`,
    `self openat AT_FDCWD "p" ${
      dice.pick(["O_RDONLY", "O_RDONLY", "O_WRONLY", "O_WRONLY", "O_RDWR"])
    }|${flags(dice, { O_NONBLOCK: 50 })}`,
  ]],
  [3, (dice) => `${anyone(dice)} write 3 ${dice.pick([1, 100, 5000, 9000])}`],
  [3, (dice) => `${anyone(dice)} read 3 ${dice.pick([1, 5000, 70000])}`],
  [3, (dice) => `${anyone(dice)} ppoll 3 POLLIN|POLLOUT -1 ZERO 0 0`],
  [
    2,
    (dice) => `${anyone(dice)} fcntl 3 F_SETPIPE_SZ ${dice.pick([0, 4096, 5000, 20000, 2 ** 20])}`,
  ],
  [1, (dice) => `${anyone(dice)} fcntl 3 F_GETPIPE_SZ`],
];

const LIFE_MOVES: Moves = [
  [4, (dice) => `keeper tkill tid:${anyone(dice)} ${dice.pick(["SIGUSR1", "SIGUSR2"])}`],
  [1, (dice) => `keeper kill pid:${anyone(dice)} SIGKILL`],
  [2, (dice) => `${anyone(dice)} fork`],
  [1, (dice) => `${anyone(dice)} execve`],
];

function generate(seed: number, { user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const steps = [
    ...[
      `openat AT_FDCWD "f" O_RDWR|O_CREAT 0666`,
      "write 0 3",
      `mknodat AT_FDCWD "p" S_IFIFO|0666 0`,
    ].map((step) => `keeper ${step}`),
    ...["SIGPIPE IGNORE", "SIGUSR1 CATCH", "SIGUSR2 CATCH SA_RESTART"].map((action) =>
      `keeper sigaction ${action}`
    ),
    ...repeat(
      3 + dice.below(2),
      () => ["keeper fork", ...OPEN_OWN.map((step) => `newest ${step}`)],
    ),
  ];
  const subjects: [number, Moves][] = [[dice.pick([10, 10, 0]), LOCK_MOVES], [3, FIFO_MOVES], [
    1,
    LIFE_MOVES,
  ]];
  const end = steps.length + STEPS;
  while (steps.length < end) steps.push(...draw(dice, dice.weighted(subjects)));
  return { root: !user, steps };
}

/** The family. */
export const LOCKS: Family = {
  generate,
  required: () => [
    ...ended(
      "record_lock",
      "EAGAIN",
      "EDEADLK",
      "EBADF",
      "EINVAL",
      "EOVERFLOW",
      "EINTR",
      "0 .* pid=t\\d",
      "0 .* pid=-1",
    ),
    ...ended("flock", "EAGAIN"),
    ...woken("record_lock", "0"),
    ...woken("flock", "0"),
    ...woken("openat", "3"),
    ...ended("openat", "ENXIO", "EINTR"),
    ...ended("fcntl", "8192", "EBUSY"),
  ],
};
