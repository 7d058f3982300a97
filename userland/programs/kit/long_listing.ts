// The columns that `ls -l` puts before a name.

import { S_IFBLK, S_IFCHR, type Stat, type Sys } from "kernlet";
import { typeOf } from "./files.ts";
import type { Flags } from "./flags.ts";
import { alignRight, widest } from "./layout.ts";
import { DAY, now, strftime } from "./time.ts";
import { Names } from "./users.ts";
import type { Steps } from "./utility.ts";

/** By the top four bits of a mode. */
const TYPE_LETTERS = "?pc?d?b?-?l?s???";
const HALF_A_YEAR = 365.2425 * DAY / 2;

/** Each column, with a cell for each file. One that could not be looked at gets question marks. */
export function* longColumns(
  sys: Sys,
  files: (Stat | undefined)[],
  flags: Flags,
): Steps<string[][]> {
  const users = flags.has("n") ? new Names() : yield* Names.read(sys, "/etc/passwd");
  const groups = flags.has("n") ? new Names() : yield* Names.read(sys, "/etc/group");
  const present = yield* now(sys);
  const column = (cell: (file: Stat) => string, unknown = "?"): string[] =>
    files.map((file) => file ? cell(file) : unknown);
  const owners = (names: Names, key: "uid" | "gid"): string[] => {
    const cells = column((file) => names.of(file[key]));
    const width = widest(cells);
    return cells.map((cell) => /^\d+$/.test(cell) ? cell.padStart(width) : cell.padEnd(width));
  };
  const isDevice = (file: Stat): boolean => [S_IFCHR, S_IFBLK].includes(typeOf(file));
  const minor = ({ rdev = 0 }: Stat): string => String(rdev & 0xff);
  const minorWidth = widest(column((file) => isDevice(file) ? minor(file) : ""));
  return [
    column(modeText, "??????????"),
    alignRight(column(({ nlink }) => String(nlink))),
    owners(users, "uid"),
    owners(groups, "gid"),
    alignRight(column((file) => {
      if (isDevice(file)) return `${file.rdev! >> 8}, ${minor(file).padStart(minorWidth)}`;
      return flags.has("h") ? humanSize(file.size) : String(file.size);
    })),
    column(({ mtime }) => {
      const isRecent = mtime <= present && mtime > present - HALF_A_YEAR;
      return strftime(isRecent ? "%b %e %H:%M" : "%b %e  %Y", mtime);
    }, "?".padStart(12)),
  ];
}

/** The room that the files take, in KiB. */
export function blocksText(files: (Stat | undefined)[], flags: Flags): string {
  const bytes = files.reduce((sum, file) => sum + (file?.blocks ?? 0) * 512, 0);
  return flags.has("h") ? humanSize(bytes) : String(Math.ceil(bytes / 1024));
}

function modeText({ mode }: Stat): string {
  const triples = [2, 1, 0].map((who) => {
    const bits = mode >> 3 * who;
    // Set-user-id, set-group-id and sticky show in the place of the x.
    const execute = mode & 0o1000 << who ? (who > 0 ? "Ss" : "Tt") : "-x";
    return (bits & 4 ? "r" : "-") + (bits & 2 ? "w" : "-") + execute[bits & 1];
  });
  return TYPE_LETTERS[mode >> 12] + triples.join("");
}

/** Rounded up, with a decimal only below 10. */
function humanSize(bytes: number): string {
  let [size, power] = [bytes, 0];
  for (; Math.ceil(size) >= 1024; power++) size /= 1024;
  if (power === 0) return String(bytes);
  const tenths = Math.ceil(size * 10);
  return (tenths < 100 ? (tenths / 10).toFixed(1) : Math.ceil(size)) + "KMGTPE"[power - 1];
}
