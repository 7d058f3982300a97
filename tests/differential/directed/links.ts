// Sequences for links, FIFOs, times, holes and seals. One process plays, and nothing blocks.

import { Dice } from "../dice.ts";
import { changeUser, descriptor, mode, OPENING, path as plainPath, watched } from "./files.ts";
import { draw, ended, flags, type Moves } from "./moves.ts";
import type { Abilities, Family, Sequence } from "./sequence.ts";

const STEPS = 80;
const LINKS = ["l", "m", "a/l"];
/** None of these leads above the top folder to anything that exists. */
const TARGETS = ["f", "a", "a/", "f/", "l", "m", "a/l", "g", "a/g", "../f", ".", "l/f", ""];

function path(dice: Dice): string {
  const chosen = plainPath(dice);
  if (dice.chance(55) && !chosen.includes("..")) return chosen;
  return `"${dice.pick(LINKS)}${dice.pick(["", "", "", "", "/", "/f", "/.", "/l"])}"`;
}

function place(dice: Dice): string {
  if (dice.chance(8)) return `${descriptor(dice)} ""`;
  return `${dice.chance(88) ? "AT_FDCWD" : descriptor(dice)} ${path(dice)}`;
}

/** Steps that put a new file at descriptor 3, 4 or 5, if those below are taken. */
function opened(dice: Dice, call: string): string[] {
  const slot = 3 + dice.below(3);
  return [`close ${slot}`, call, `getfl ${slot}`];
}

function open(dice: Dice): string[] {
  const access = dice.pick(["O_RDONLY", "O_WRONLY", "O_RDWR", "O_RDWR"]);
  const how = flags(dice, {
    O_CREAT: 30,
    O_EXCL: 10,
    O_TRUNC: 10,
    O_DIRECTORY: 6,
    O_NOFOLLOW: 15,
    O_PATH: 15,
    O_APPEND: 10,
  });
  const where = dice.chance(10) ? `AT_FDCWD "/proc/self/fd/${descriptor(dice)}"` : place(dice);
  return opened(dice, `openat ${where} ${access}|O_NONBLOCK|${how} ${mode(dice)}`);
}

function size(dice: Dice): number {
  return dice.pick([0, 1, 100, 4095, 4096, 5000, 8192, 20000, 20000, -1]);
}

function nanoseconds(dice: Dice): string {
  return dice.pick(["0", "999999999", "UTIME_NOW", "UTIME_NOW", "UTIME_OMIT", "1000000000"]);
}

const LOOKUP = { AT_SYMLINK_NOFOLLOW: 40, AT_EMPTY_PATH: 30 };

const NAME_MOVES: Moves = [
  [10, open],
  [8, (dice) => `symlinkat "${dice.pick(TARGETS)}" ${place(dice)}`],
  [8, (dice) => `linkat ${place(dice)} ${place(dice)} ${flags(dice, { AT_SYMLINK_FOLLOW: 40 })}`],
  [3, (dice) => `readlinkat ${place(dice)} ${dice.pick([100, 100, 1, 0])}`],
  [4, (dice) => {
    const type = dice.pick([
      "S_IFIFO",
      "S_IFIFO",
      "S_IFIFO",
      "S_IFREG",
      "S_IFSOCK",
      "S_IFDIR",
      "0",
      "S_IFLNK",
    ]);
    return `mknodat ${place(dice)} ${type}|${mode(dice)} 0`;
  }],
  [2, (dice) => {
    const access = dice.pick(["O_RDONLY", "O_WRONLY", "O_RDWR"]);
    return [
      `mknodat AT_FDCWD "p" S_IFIFO|0666 0`,
      ...opened(dice, `openat AT_FDCWD "p" ${access}|O_NONBLOCK`),
    ];
  }],
  [2, (dice) => [`utimensat 2 0 0 12345 0 ${nanoseconds(dice)}`, `statx 2 "" AT_EMPTY_PATH`]],
  [2, (dice) => `mkdirat ${place(dice)} 0777`],
  [6, (dice) => `unlinkat ${place(dice)} ${flags(dice, { AT_REMOVEDIR: 20 })}`],
  [
    6,
    (dice) =>
      `renameat2 ${place(dice)} ${place(dice)} ${
        flags(dice, { RENAME_EXCHANGE: 55, RENAME_NOREPLACE: 10 })
      }`,
  ],
  [8, (dice) => `fstatat ${place(dice)} ${flags(dice, LOOKUP)}`],
  [4, (dice) => `statx ${place(dice)} ${flags(dice, LOOKUP)}`],
  [
    2,
    (dice) =>
      `faccessat2 ${place(dice)} ${flags(dice, { R_OK: 40, W_OK: 40, X_OK: 40 })} ${
        flags(dice, { ...LOOKUP, AT_EACCESS: 50 })
      }`,
  ],
  [3, (dice) => `fchmodat ${place(dice)} ${mode(dice)}`],
  [5, (dice) => {
    const where = dice.chance(25)
      ? `${descriptor(dice)} 0 0`
      : `${place(dice)} ${flags(dice, LOOKUP)}`;
    return `utimensat ${where} ${dice.pick([-5, 0, 12345])} ${nanoseconds(dice)} ${
      nanoseconds(dice)
    }`;
  }],
  [3, (dice) => [
    ...opened(
      dice,
      `openat ${place(dice)} O_TMPFILE|${dice.pick(["O_RDWR", "O_RDWR", "O_RDWR|O_EXCL", "0"])} ${
        mode(dice)
      }`,
    ),
    `linkat AT_FDCWD "/proc/self/fd/${3 + dice.below(3)}" ${place(dice)} AT_SYMLINK_FOLLOW`,
  ]],
  [1, (dice) => [`fchdir ${descriptor(dice)}`, "getcwd 4096", "fchdir 0"]],
  [2, (dice) => `list ${dice.below(2)}`],
  [1, (dice) => `close_range ${3 + dice.below(3)} ${2 + dice.below(5)} ${dice.pick([0, 4, 8])}`],
];

function contentMoves(file: (dice: Dice) => number): Moves {
  const seals = {
    F_SEAL_SHRINK: 30,
    F_SEAL_GROW: 30,
    F_SEAL_WRITE: 30,
    F_SEAL_FUTURE_WRITE: 15,
    F_SEAL_SEAL: 8,
    "0x20": 5,
  };
  return [
    [5, (dice) => `write ${file(dice)} ${dice.pick([0, 10, 10, 5000])}`],
    [3, (dice) => `read ${file(dice)} ${dice.pick([10, 30000])}`],
    [3, (dice) => `preadv ${file(dice)} 10 0 9000 ${size(dice)}`],
    [
      4,
      (dice) =>
        `pwritev2 ${file(dice)} 10 0 ${dice.pick([1, 4096])} ${size(dice)} ${
          flags(dice, { RWF_APPEND: 20, RWF_SYNC: 10, "0x20": 15 })
        }`,
    ],
    [3, (dice) => `ftruncate ${file(dice)} ${size(dice)}`],
    [4, (dice) => {
      const part = () => `${file(dice)} ${dice.pick([-1, -1, 0, 5, 5000])}`;
      return `copy_file_range ${part()} ${part()} ${dice.pick([0, 10, 9000])}`;
    }],
    [2, (dice) => `truncate ${path(dice)} ${size(dice)}`],
    [5, (dice) =>
      watched(dice, (file) => {
        const how = dice.pick([
          "0",
          "0",
          "FALLOC_FL_KEEP_SIZE",
          "FALLOC_FL_PUNCH_HOLE|FALLOC_FL_KEEP_SIZE",
          "FALLOC_FL_PUNCH_HOLE|FALLOC_FL_KEEP_SIZE",
          "FALLOC_FL_PUNCH_HOLE",
          "FALLOC_FL_ZERO_RANGE",
        ]);
        return `fallocate ${file} ${how} ${size(dice)} ${size(dice)}`;
      })],
    [3, (dice) => `statx ${file(dice)} "" AT_EMPTY_PATH`],
    [
      3,
      (dice) =>
        `lseek ${file(dice)} ${size(dice)} ${dice.pick(["SEEK_SET", "SEEK_DATA", "SEEK_HOLE"])}`,
    ],
    [
      3,
      (dice) =>
        `sendfile ${file(dice)} ${file(dice)} ${dice.pick([-1, -1, 0, 100, -2])} ${
          dice.pick([0, 10, 3000])
        }`,
    ],
    [2, (dice) =>
      dice.pick([
        `syncfs ${file(dice)}`,
        `sync_file_range ${file(dice)} ${size(dice)} ${size(dice)} ${dice.below(9)}`,
        `fadvise64 ${file(dice)} ${size(dice)} ${size(dice)} ${dice.below(7)}`,
        `readahead ${file(dice)} 0 100`,
      ])],
    [
      4,
      (dice) =>
        opened(
          dice,
          `memfd_create "name" ${
            flags(dice, { MFD_ALLOW_SEALING: 80, MFD_CLOEXEC: 20, "8": 10, "0x10": 10 })
          }`,
        ),
    ],
    [5, (dice) => {
      const sealed = file(dice);
      return [
        `fcntl ${sealed} F_ADD_SEALS ${flags(dice, seals)}`,
        `fcntl ${sealed} F_GET_SEALS`,
        ...dice.chance(30) ? [`fallocate ${sealed} 0 0 30000`] : [],
      ];
    }],
    [
      3,
      (dice) =>
        `map_file ${file(dice)} PROT_READ|${flags(dice, { PROT_WRITE: 50 })} ${
          dice.pick(["MAP_SHARED", "MAP_SHARED", "MAP_PRIVATE"])
        }`,
    ],
    [1, (dice) => `fchmod ${file(dice)} ${mode(dice)}`],
    [1, (dice) => `limit_file_size ${dice.pick([-1, -1, 100, 6000])}`],
  ];
}

function generate(seed: number, { root: canBeRoot, user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const root = canBeRoot && (dice.chance(60) || !user);
  const steps = ["sigaction SIGPIPE IGNORE", "sigaction SIGXFSZ CATCH", "umask 0", ...OPENING];
  const content = contentMoves((dice) =>
    dice.chance(85) ? dice.pick([2, 3, 3, 4]) : descriptor(dice)
  );
  const subjects: [number, Moves][] = [[dice.pick([3, 20]), NAME_MOVES], [
    dice.pick([3, 20]),
    content,
  ], [root ? 1 : 0, [[1, changeUser]]]];
  while (steps.length < STEPS) steps.push(...draw(dice, dice.weighted(subjects)));
  // On Linux, a page from `fallocate` is still a hole until it is used.
  const allocates = steps.some((step) => /^fallocate \d+ (0|FALLOC_FL_KEEP_SIZE) /.test(step));
  const played = steps.filter((step) => !(allocates && /SEEK_(DATA|HOLE)/.test(step)));
  return { root, steps: played.map((step) => `keeper ${step}`) };
}

/** The family. */
export const LINKS_AND_STORAGE: Family = {
  generate,
  required: () => [
    ...ended("openat", "ELOOP", "ENXIO"),
    ...ended("symlinkat", "0", "EEXIST", "ENOENT"),
    ...ended("linkat", "0", "EEXIST", "EPERM", "ENOENT"),
    ...ended("readlinkat", "\\d", "EINVAL"),
    ...ended("mknodat", "0", "EPERM", "EINVAL"),
    ...ended("renameat2", "0", "EINVAL"),
    ...ended("statx", "0 .* nlink=2", "0 .* mtime=12345"),
    ...ended("fallocate", "0", "EOPNOTSUPP", "EPERM"),
    ...ended("lseek", "ENXIO"),
    ...ended("copy_file_range", "10", "EINVAL", "EXDEV"),
    ...ended("sendfile", "10", "EINVAL"),
    ...ended("fcntl", "EBUSY", "EPERM"),
    ...ended("write", "EPERM", "EFBIG"),
    ...ended("map_file", "EPERM"),
    /caught SIGXFSZ/,
  ],
};
