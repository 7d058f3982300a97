// Sequences for folders, attributes and the flags of open files, as root and as other users.

import { Dice } from "../dice.ts";
import { PLAIN_USER } from "../sequence.ts";
import { draw, ended, flags, type Moves } from "./moves.ts";
import { type Abilities, type Family, FOLDER_DEPTH, type Sequence } from "./sequence.ts";

const STEPS = 70;
const IDS = [0, PLAIN_USER, PLAIN_USER + 1];

/** Descriptor 0 is the top folder, 1 is `a`, and 2 is the file `f`. */
export const OPENING = [
  `openat AT_FDCWD "." O_RDONLY`,
  `mkdirat AT_FDCWD "a" 0777`,
  `mkdirat AT_FDCWD "a/b" 0777`,
  `mkdirat AT_FDCWD "b" 0777`,
  `openat AT_FDCWD "a" O_RDONLY`,
  `openat AT_FDCWD "f" O_RDWR|O_CREAT 0666`,
  `openat AT_FDCWD "a/f" O_RDWR|O_CREAT 0666`,
];

const PATHS: [weight: number, paths: string[]][] = [
  [12, ["a", "b", "f", "g", "a/b", "a/f"]],
  [5, ["a/a", "a/g", "b/a", "b/f", "a/b/a", "a/b/f", "%ff%fe", "a/%c3", "%c3%a9"]],
  [2, ["a/", "b/", "f/", "g/", "a/b//", "./f", "a//f", "a/../b", "f/g", "g/f"]],
  [2, [".", "..", "a/.", "a/..", "a/b/..", "f/.", "g/.", "../a", "../f", "a/./"]],
];
const ODD_PATHS = ["", "n".repeat(255), "n".repeat(256)];

/** A path in or near the top folder. */
export function path(dice: Dice): string {
  return `"${dice.pick(dice.chance(2) ? ODD_PATHS : dice.weighted(PATHS))}"`;
}

/** A descriptor that is likely to be open. */
export function descriptor(dice: Dice): number {
  return dice.pick([0, 1, 2, 2, 2, 3, 3, 4, 4, 5, 6]);
}

/** A folder's descriptor and a path. */
function place(dice: Dice): string {
  return `${dice.chance(80) ? dice.pick(["AT_FDCWD", 0]) : descriptor(dice)} ${path(dice)}`;
}

/** Permission bits. */
export function mode(dice: Dice): string {
  const special = dice.flag(0o4000, 25) | dice.flag(0o2000, 35) | dice.flag(0o1000, 20);
  const access = dice.pick([
    0o777,
    0o777,
    0o777,
    0o775,
    0o755,
    0o766,
    0o666,
    0o555,
    0o700,
    0o333,
    0,
  ]);
  return `0${(special | access).toString(8)}`;
}

function statusFlags(percent: number): Record<string, number> {
  const names = ["APPEND", "NONBLOCK", "SYNC", "DSYNC", "NOATIME", "DIRECT", "ASYNC"];
  return Object.fromEntries(names.map((name) => [`O_${name}`, percent]));
}

function open(dice: Dice): string[] {
  const access = dice.weighted([[8, "O_RDONLY"], [3, "O_WRONLY"], [6, "O_RDWR"], [1, "O_ACCMODE"]]);
  const how = flags(dice, {
    ...{ O_CREAT: 40, O_EXCL: 15, O_TRUNC: 20, O_DIRECTORY: 12, O_NOFOLLOW: 8 },
    ...{ O_CLOEXEC: 8, O_NOCTTY: 5, ...statusFlags(7) },
  });
  const slot = 3 + dice.below(3);
  return [`close ${slot}`, `openat ${place(dice)} ${access}|${how} ${mode(dice)}`, `getfl ${slot}`];
}

/** The call between two looks at a file, which show the times that it moved. */
export function watched(dice: Dice, call: (descriptor: number) => string | string[]): string[] {
  const file = descriptor(dice);
  return [`fstat ${file}`, call(file), `fstat ${file}`].flat();
}

/** Without root there is one user and one group, and any other id is not even valid. */
function owner(dice: Dice, root: boolean): string {
  const ids = [-1, ...root ? IDS : [PLAIN_USER]];
  return `${dice.pick(ids)} ${dice.pick(ids)}`;
}

/** Root becomes someone else, but can come back. */
export function changeUser(dice: Dice): string[] {
  return [
    "setresuid -1 0 -1",
    ...dice.chance(30) ? [`setgroups ${dice.below(2)} ${dice.pick(IDS)}`] : [],
    `setresgid -1 ${dice.pick(IDS)} -1`,
    `setresuid ${dice.pick([-1, -1, ...IDS])} ${dice.pick(IDS)} -1`,
  ];
}

function moves(root: boolean): Moves {
  return [
    [10, open],
    [7, (dice) => `mkdirat ${place(dice)} ${mode(dice)}`],
    [7, (dice) => `unlinkat ${place(dice)} ${flags(dice, { AT_REMOVEDIR: 55 })}`],
    [
      12,
      (dice) => `renameat2 ${place(dice)} ${place(dice)} ${flags(dice, { RENAME_NOREPLACE: 25 })}`,
    ],
    [3, (dice) => [`chdir ${path(dice)}`, `getcwd ${dice.pick([4096, 4096, 4096, 28])}`]],
    [1, (dice) => [
      `mkdirat AT_FDCWD "d" 0777`,
      `chdir "d"`,
      `unlinkat AT_FDCWD "../d" AT_REMOVEDIR`,
      dice.pick(["getcwd 4096", `mkdirat AT_FDCWD "a" 0777`, `fstatat AT_FDCWD "." 0`]),
      `chdir ".."`,
    ]],
    [1, () => "getcwd 4096"],
    [10, (dice) => `fstatat ${place(dice)} ${flags(dice, { AT_EMPTY_PATH: 10 })}`],
    [6, (dice) => `fstat ${descriptor(dice)}`],
    [3, (dice) => `faccessat ${place(dice)} ${flags(dice, { R_OK: 40, W_OK: 40, X_OK: 40 })}`],
    [6, (dice) => `fchmodat ${place(dice)} ${mode(dice)}`],
    [4, (dice) => `fchmod ${descriptor(dice)} ${mode(dice)}`],
    [3, (dice) => `fchownat ${place(dice)} ${owner(dice, root)} 0`],
    [2, (dice) => `umask ${dice.pick(["0", "0", "022", "077", "07222"])}`],
    [6, (dice) =>
      watched(dice, (file) => [
        ...dice.chance(60) ? [`fchmod ${file} ${mode(dice)}`, `fstat ${file}`] : [],
        dice.pick([
          `fchown ${file} ${owner(dice, root)}`,
          `write ${file} ${dice.pick([0, 10, 10])}`,
          `ftruncate ${file} ${dice.pick([0, 10, 5000])}`,
        ]),
      ])],
    [2, (dice) => watched(dice, (file) => `read ${file} ${dice.pick([0, 100, 100])}`)],
    [2, (dice) => watched(dice, (file) => `list ${file}`)],
    [1, (dice) => [`mkdirat 0 "${dice.pick(["%ff%fe", "%c3"])}" 0777`, "list 0"]],
    [1, (dice) => `lseek ${2 + dice.below(2)} 0 SEEK_SET`],
    [1, (dice) => `fsync ${descriptor(dice)}`],
    [3, (dice) => {
      const file = descriptor(dice);
      return [`fcntl ${file} F_SETFL ${flags(dice, statusFlags(20))}`, `getfl ${file}`];
    }],
    [root ? 8 : 0, changeUser],
  ];
}

function generate(seed: number, { root: canBeRoot, user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const root = canBeRoot && (dice.chance(75) || !user);
  const steps = [...dice.chance(60) ? ["umask 0"] : [], ...OPENING];
  const choices = moves(root);
  // Each `..` that is entered or opened may lead one folder higher, and the top must stay far.
  let climbsLeft = FOLDER_DEPTH - 3;
  while (steps.length < STEPS) {
    const next = draw(dice, choices);
    const climbs = next.some((step) => /^(chdir|openat) .*\.\./.test(step));
    if (!climbs || climbsLeft-- > 0) steps.push(...next);
  }
  return { root, steps: steps.map((step) => `keeper ${step}`) };
}

/** The family. */
export const FILES: Family = {
  generate,
  required: ({ root }) => [
    ...ended("openat", "\\d", "ENOENT", "EEXIST", "EISDIR", "ENOTDIR", "EACCES", "EINVAL"),
    ...ended("mkdirat", "0", "EEXIST", "ENOENT", "EACCES"),
    ...ended("unlinkat", "0", "EISDIR", "ENOTDIR", "ENOTEMPTY", "EINVAL", "EACCES"),
    ...ended("renameat2", "0", "EEXIST", "EINVAL", "EISDIR", "ENOTDIR", "ENOTEMPTY", "EBUSY"),
    ...ended("renameat2", "EACCES"),
    ...ended("getcwd", "\\d+", "ENOENT", "ERANGE"),
    ...ended("fstat", "0 .* atime", "0 .* mtime ctime", "0 .*\\d ctime", "0 .* nlink=0"),
    ...ended("list", "\\d+ .*%ff%fe", "ENOTDIR"),
    ...root
      ? ["fchmod", "fchown", "fchmodat", "fcntl"].flatMap((call) => ended(call, "EPERM"))
      : [],
  ],
};
