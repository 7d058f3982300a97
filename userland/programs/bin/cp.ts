// cp: copies files, and folders with all that is in them.

import {
  ENOENT,
  ENOTDIR,
  O_CREAT,
  O_TRUNC,
  O_WRONLY,
  S_IFIFO,
  S_IFLNK,
  S_IFREG,
  S_ISGID,
  S_ISUID,
  type Script,
  type Stat,
} from "kernlet";
import { basename, isFolder, isSameFile, join, lstat, stat, typeOf } from "../kit/files.ts";
import { BadUsage, type Flags } from "../kit/flags.ts";
import { Input } from "../kit/input.ts";
import { quote } from "../kit/quote.ts";
import { Fatal, type Manual, type Steps, type Tool, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "cp",
  usage: "[OPTION]... SOURCE... DESTINATION",
  flags: {
    "-r, -R, --recursive": "copy folders, and copy a symbolic link as a link",
    "-p": "keep modes and times, and owners where that is allowed",
    "-f, --force": "remove a destination that cannot be opened",
    "-n, --no-clobber": "leave a file that exists as it is",
    "-v, --verbose": "say what is copied",
  },
};

const cp: Script = utility(MANUAL, function* (tool, flags) {
  const { sys } = tool;
  const sources = flags.operands.slice(0, -1);
  const target = flags.operands.at(-1);
  if (target === undefined) throw new BadUsage("missing file operand");
  if (sources.length === 0) {
    throw new BadUsage(`missing destination file operand after ${quote(target)}`);
  }
  const found = yield* stat(sys, target);
  if (sources.length > 1 && !isFolder(found)) {
    if (found) sys.errno = ENOTDIR;
    throw new Fatal(tool.withReason(`target ${quote(target)}`));
  }
  const copier = new Copier(tool, flags, yield* sys.umask(0));
  const written = new Map<string, string>();
  for (const source of sources) {
    const name = basename(source);
    const to = isFolder(found) ? join(target, name === ".." ? "." : name) : target;
    if ((written.get(to) ?? source) !== source && !isFolder(yield* stat(sys, to))) {
      yield* tool.error(`will not overwrite just-created ${quote(to)} with ${quote(source)}`);
    } else if (yield* copier.copy(source, to)) written.set(to, source);
  }
});
export default cp;

/** Each step returns whether it has worked, and has said why if not. */
class Copier {
  constructor(
    private readonly tool: Tool,
    private readonly flags: Flags,
    private readonly umask: number,
  ) {}

  *copy(from: string, to: string): Steps<boolean> {
    const { tool: { sys }, flags } = this;
    const source = yield* (flags.has("r") ? lstat : stat)(sys, from);
    if (!source) return yield* this.#failed(`cannot stat ${quote(from)}`);
    if (isFolder(source) && !flags.has("r")) {
      return yield* this.#refuse(`-r not specified; omitting directory ${quote(from)}`);
    }
    const isData = !flags.has("r") || typeOf(source) === S_IFREG;
    const old = yield* (isData ? stat : lstat)(sys, to);
    if (!old && sys.errno !== ENOENT) return yield* this.#failed(`cannot stat ${quote(to)}`);
    if (old && flags.has("n") && !isFolder(source)) return true;
    const objection = yield* this.#objection(from, to, source, old);
    if (objection) return yield* this.#refuse(objection);

    if (flags.has("v") && !isFolder(old)) yield* this.tool.print(`${quote(from)} -> ${quote(to)}`);
    if (isFolder(source)) return yield* this.#copyFolder(from, to, source, !old);
    const isMade =
      yield* (isData ? this.#copyData(from, to, source) : this.#remake(from, to, source));
    return isMade && (typeOf(source) === S_IFLNK || (yield* this.#preserve(to, source)));
  }

  /** Why the copy would lose something, or never end. */
  *#objection(from: string, to: string, source: Stat, old?: Stat): Steps<string | undefined> {
    const { sys } = this.tool;
    const isLinkToOld = old && typeOf(source) === S_IFLNK &&
      isSameFile(old, yield* stat(sys, from));
    if (isSameFile(source, old) || isLinkToOld) {
      return `${quote(from)} and ${quote(to)} are the same file`;
    }
    if (old && isFolder(old) !== isFolder(source)) {
      return isFolder(old)
        ? `cannot overwrite directory ${quote(to)} with non-directory`
        : `cannot overwrite non-directory ${quote(to)} with directory ${quote(from)}`;
    }
    if (!old && !isFolder(source) && (yield* lstat(sys, to))) {
      return `not writing through dangling symlink ${quote(to)}`;
    }
    // If the first folder passes, so do all below it.
    if (
      isFolder(source) && this.flags.operands.includes(from) && (yield* this.#liesIn(to, source))
    ) {
      return `cannot copy a directory, ${quote(from)}, into itself, ${quote(to)}`;
    }
  }

  /** Climbs by `..` from the folder that holds `path`, until the root is its own parent. */
  *#liesIn(path: string, folder: Stat): Steps<boolean> {
    let at = path.slice(0, path.lastIndexOf(basename(path))) || ".";
    let below: Stat | undefined;
    for (;; at = join(at, "..")) {
      const here = yield* stat(this.tool.sys, at);
      if (!here || isSameFile(here, below)) return false;
      if (isSameFile(here, folder)) return true;
      below = here;
    }
  }

  *#copyFolder(from: string, to: string, source: Stat, isNew: boolean): Steps<boolean> {
    const { sys } = this.tool;
    const mode = source.mode & 0o1777 & ~this.umask;
    // It must be writable until it is full.
    if (isNew && (yield* sys.mkdir(to, mode | 0o700)) < 0) {
      return yield* this.#failed(`cannot create directory ${quote(to)}`);
    }
    const names = yield* sys.readdir(from);
    if (names === -1) yield* this.#failed(`cannot access ${quote(from)}`);
    else for (const name of names) yield* this.copy(join(from, name), join(to, name));
    if (isNew && (mode | 0o700) !== mode) yield* sys.chmod(to, mode);
    return yield* this.#preserve(to, source);
  }

  *#copyData(from: string, to: string, source: Stat): Steps<boolean> {
    const { tool, tool: { sys } } = this;
    const reader = yield* sys.open(from);
    if (reader < 0) return yield* this.#failed(`cannot open ${quote(from)} for reading`);
    const mode = source.mode & 0o777 & ~this.umask;
    let writer = yield* sys.open(to, O_WRONLY | O_CREAT | O_TRUNC, mode);
    if (writer < 0 && this.flags.has("f")) {
      yield* sys.unlink(to);
      writer = yield* sys.open(to, O_WRONLY | O_CREAT | O_TRUNC, mode);
    }
    if (writer < 0 && to.endsWith("/")) sys.errno = ENOTDIR;
    let isWell = writer >= 0 || (yield* this.#failed(`cannot create regular file ${quote(to)}`));
    const input = new Input(tool, reader, () => {
      isWell = false;
      return tool.perror(`error reading ${quote(from)}`);
    });
    for (let bytes; isWell && (bytes = yield* input.chunk());) {
      isWell = (yield* sys.writeAll(writer, bytes)) >= 0 ||
        (yield* this.#failed(`error writing ${quote(to)}`));
    }
    yield* sys.close(reader);
    if (writer < 0 || (yield* sys.close(writer)) === 0) return isWell;
    return yield* this.#failed(`failed to close ${quote(to)}`);
  }

  /** Makes another link or named pipe like the first. */
  *#remake(from: string, to: string, source: Stat): Steps<boolean> {
    const { sys } = this.tool;
    if (typeOf(source) === S_IFIFO) {
      yield* sys.unlink(to);
      return (yield* sys.mkfifo(to, source.mode & 0o777 & ~this.umask)) === 0 ||
        (yield* this.#failed(`cannot create fifo ${quote(to)}`));
    }
    if (typeOf(source) !== S_IFLNK) {
      return yield* this.#refuse(
        `cannot create special file ${quote(to)}: Operation not permitted`,
      );
    }
    const text = yield* sys.readlink(from);
    if (text === -1) return yield* this.#failed(`cannot read symbolic link ${quote(from)}`);
    yield* sys.unlink(to);
    return (yield* sys.symlink(text, to)) === 0 ||
      (yield* this.#failed(`cannot create symbolic link ${quote(to)}`));
  }

  *#preserve(to: string, source: Stat): Steps<boolean> {
    const { sys } = this.tool;
    if (!this.flags.has("p")) return true;
    const accessed = { sec: source.atime, nsec: source.atimeNsec ?? 0 };
    const modified = { sec: source.mtime, nsec: source.mtimeNsec ?? 0 };
    if ((yield* sys.utimens(to, [accessed, modified])) < 0) {
      return yield* this.#failed(`preserving times for ${quote(to)}`);
    }
    // Only root may give a file away. A copy that stays ours must not run as us for others.
    const isGiven = (yield* sys.chown(to, source.uid, source.gid)) === 0;
    const mode = source.mode & 0o7777 & ~(isGiven ? 0 : S_ISUID | S_ISGID);
    return (yield* sys.chmod(to, mode)) === 0 ||
      (yield* this.#failed(`preserving permissions for ${quote(to)}`));
  }

  #failed(message: string): Steps<boolean> {
    return this.#refuse(this.tool.withReason(message));
  }

  *#refuse(message: string): Steps<boolean> {
    yield* this.tool.error(message);
    return false;
  }
}
