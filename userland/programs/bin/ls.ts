// ls: lists files, and what is in folders.

import {
  fromOsString,
  S_IFDIR,
  S_IFIFO,
  S_IFLNK,
  S_IFREG,
  S_IFSOCK,
  type Script,
  type Stat,
} from "kernlet";
import { isFolder, join, lstat, stat, typeOf } from "../kit/files.ts";
import type { Flags } from "../kit/flags.ts";
import { alignRight, inColumns, screenWidth } from "../kit/layout.ts";
import { blocksText, longColumns } from "../kit/long_listing.ts";
import { quote, quoteAsLabel, quoteForShell } from "../kit/quote.ts";
import { type Manual, type Steps, type Tool, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "ls",
  usage: "[OPTION]... [FILE]...",
  errorStatus: 2,
  flags: {
    "-a, --all": "show names that start with a dot",
    "-A, --almost-all": "the same, but for . and ..",
    "-d, --directory": "show a folder itself, not what is in it",
    "-R, --recursive": "list the folders below too",
    "-l": "show mode, links, owner, group, size and time",
    "-n, --numeric-uid-gid": "-l, with numbers for the owner and group",
    "-h, --human-readable": "show sizes as 1.5K or 12M",
    "-i, --inode": "show inode numbers",
    "-F, --classify": "mark each name with one of / * @ | =",
    "-1": "one name a line",
    "-C": "columns, as on a terminal",
    "-t": "newest first",
    "-S": "largest first",
    "-r, --reverse": "reverse the order",
  },
};
/** The status for trouble with a file that was found, and not named. */
const MINOR = 1;
const MARKS: Readonly<Record<number, string>> = {
  [S_IFDIR]: "/",
  [S_IFLNK]: "@",
  [S_IFIFO]: "|",
  [S_IFSOCK]: "=",
};

interface Entry {
  readonly name: string;
  readonly path: string;
  /** Missing if it was not needed, or could not be had. */
  readonly file?: Stat;
}

const ls: Script = utility(MANUAL, function* (tool, flags) {
  const { sys } = tool;
  const listing = new Listing(tool, flags, yield* sys.isatty(1), yield* screenWidth(sys));
  const named: Entry[] = [];
  for (const path of flags.operands.length > 0 ? flags.operands : ["."]) {
    const target = listing.isLong || flags.has("d", "F") ? undefined : yield* stat(sys, path);
    const file = isFolder(target) ? target : yield* lstat(sys, path);
    if (file) named.push({ name: path, path, file });
    else yield* tool.perror(`cannot access ${quote(path)}`);
  }
  const sorted = listing.sorted(named);
  const folders = sorted.filter(({ file }) => isFolder(file) && !flags.has("d"));
  const files = sorted.filter(({ file }) => !isFolder(file) || flags.has("d"));
  yield* listing.printEntries(files, folders);
  if (files.length > 0 && folders.length > 0) yield* tool.print("");
  for (const { path } of folders) yield* listing.printFolder(path);
});
export default ls;

class Listing {
  readonly isLong: boolean;
  readonly #hasColumns: boolean;
  #isFirstFolder = true;

  constructor(
    private readonly tool: Tool,
    private readonly flags: Flags,
    private readonly isTerminal: boolean,
    private readonly width: number = 80,
  ) {
    this.isLong = (flags.last("l", "n", "C") ?? "C") !== "C";
    this.#hasColumns = !this.isLong && (flags.last("1", "C") ?? (isTerminal && "C")) === "C";
  }

  *printFolder(folder: string, errorStatus?: number): Steps {
    const { tool, tool: { sys }, flags } = this;
    const names = yield* sys.readdir(folder);
    if (names === -1) {
      return yield* tool.perror(`cannot open directory ${quote(folder)}`, errorStatus);
    }
    if (flags.operands.length > 1 || flags.has("R")) {
      if (!this.#isFirstFolder) yield* tool.print("");
      yield* tool.print(`${this.isTerminal ? quoteAsLabel(folder) : folder}:`);
      this.#isFirstFolder = false;
    }
    const needsStat = this.isLong || flags.has("R", "F", "i", "t", "S");
    // /proc/self/fd names the descriptor that read it, so that must be open while it is looked at.
    const held = needsStat ? yield* sys.open(folder) : -1;
    const entries: Entry[] = [];
    for (const name of flags.last("a", "A") === "a" ? [".", "..", ...names] : names) {
      if (name.startsWith(".") && !flags.has("a", "A")) continue;
      const path = join(folder, name);
      const file = needsStat ? yield* lstat(sys, path) : undefined;
      if (needsStat && !file) yield* tool.perror(`cannot access ${quote(path)}`, MINOR);
      entries.push({ name, path, file });
    }
    if (this.isLong) yield* tool.print(`total ${blocksText(entries.map(fileOf), flags)}`);
    const sorted = this.sorted(entries);
    yield* this.printEntries(sorted);
    if (held >= 0) yield* sys.close(held);
    for (const { name, path, file } of flags.has("R") ? sorted : []) {
      if (isFolder(file) && name !== "." && name !== "..") yield* this.printFolder(path, MINOR);
    }
  }

  /** `others` are not printed, but the columns are made wide enough for them too. */
  *printEntries(entries: Entry[], others: Entry[] = []): Steps {
    const { tool, flags } = this;
    const all = [...entries, ...others];
    const columns = this.isLong ? yield* longColumns(tool.sys, all.map(fileOf), flags) : [];
    if (flags.has("i")) columns.unshift(alignRight(all.map(({ file }) => `${file?.ino ?? "?"}`)));
    // Where some names have quotes, a space lines the rest up with them.
    const hasQuotes = (this.isLong || this.#hasColumns) &&
      all.some(({ name }) => this.#shown(name) !== name);
    const lines: string[] = [];
    for (const [row, entry] of entries.entries()) {
      const name = this.#shown(entry.name);
      const indented = hasQuotes && name === entry.name ? ` ${name}` : name;
      const cells = [...columns.map((column) => column[row]), indented];
      lines.push(cells.join(" ") + (yield* this.#suffix(entry)));
    }
    for (const line of this.#hasColumns ? inColumns(lines, this.width) : lines) {
      yield* tool.print(line);
    }
  }

  sorted(entries: Entry[]): Entry[] {
    const by = this.flags.last("t", "S");
    const keyOf = ({ file }: Entry): number[] =>
      by === "t" ? [file?.mtime ?? 0, file?.mtimeNsec ?? 0] : [by ? file?.size ?? 0 : 0];
    const sorted = entries.map((entry) => ({
      entry,
      key: [...keyOf(entry).map((value) => -value), ...fromOsString(`${entry.name}\0`)],
    })).sort((one, other) => {
      const at = one.key.findIndex((value, index) => value !== other.key[index]);
      return at < 0 ? 0 : one.key[at] - other.key[at];
    }).map(({ entry }) => entry);
    return this.flags.has("r") ? sorted.reverse() : sorted;
  }

  #shown(name: string): string {
    return this.isTerminal ? quoteForShell(name) : name;
  }

  /** What follows a name: its mark, or where a link leads. */
  *#suffix({ path, file }: Entry): Steps<string> {
    const { tool, tool: { sys }, flags } = this;
    if (!this.isLong || !file || typeOf(file) !== S_IFLNK) return flags.has("F") ? mark(file) : "";
    const target = yield* sys.readlink(path);
    if (target !== -1) {
      return ` -> ${this.#shown(target)}${flags.has("F") ? mark(yield* stat(sys, path)) : ""}`;
    }
    yield* tool.perror(`cannot read symbolic link ${quote(path)}`, MINOR);
    return "";
  }
}

function fileOf({ file }: Entry): Stat | undefined {
  return file;
}

function mark(file: Stat | undefined): string {
  if (!file) return "";
  return typeOf(file) === S_IFREG && file.mode & 0o111 ? "*" : MARKS[typeOf(file)] ?? "";
}
