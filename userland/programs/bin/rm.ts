// rm: removes files, and folders with all that is in them.

import { EISDIR, ENOENT, ENOTDIR, S_IFLNK, S_IFREG, type Script, type Stat, W_OK } from "kernlet";
import { basename, isFolder, isSameFile, join, lstat, stat, typeOf } from "../kit/files.ts";
import { BadUsage, type Flags } from "../kit/flags.ts";
import { quote } from "../kit/quote.ts";
import { strerror } from "../kit/strerror.ts";
import { type Manual, type Steps, type Tool, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "rm",
  usage: "[OPTION]... FILE...",
  flags: {
    "-r, -R, --recursive": "remove folders, and what is in them",
    "-d, --dir": "remove empty folders",
    "-f, --force": "never ask, and accept a file that does not exist",
    "-v, --verbose": "say what is removed",
  },
};

const rm: Script = utility(MANUAL, function* (tool, flags) {
  const { sys } = tool;
  if (flags.operands.length === 0 && !flags.has("f")) throw new BadUsage("missing operand");
  const root = flags.has("r") ? yield* stat(sys, "/") : undefined;
  for (const path of flags.operands) {
    if (flags.has("r") && /^\.\.?$/.test(basename(path))) {
      yield* tool.error(`refusing to remove '.' or '..' directory: skipping ${quote(path)}`);
    } else if (root && isSameFile(root, yield* lstat(sys, path))) {
      yield* tool.error(`it is dangerous to operate recursively on ${quote(path)}`);
    } else yield* remove(tool, flags, path.replace(/(?<=[^/]\/)\/+$/, ""));
  }
});
export default rm;

/** Returns whether the file is gone. */
function* remove(tool: Tool, flags: Flags, path: string): Steps<boolean> {
  const { sys } = tool;
  function* fail(errno: number): Steps<boolean> {
    if (flags.has("f") && (errno === ENOENT || errno === ENOTDIR)) return true;
    yield* tool.error(`cannot remove ${quote(path)}: ${strerror(errno)}`);
    return false;
  }
  const file = yield* lstat(sys, path);
  if (!file) return yield* fail(sys.errno);
  if (!isFolder(file)) {
    if (!flags.has("f") && !(yield* mayRemove(tool, path, file))) return false;
    if ((yield* sys.unlink(path)) < 0) return yield* fail(sys.errno);
  } else {
    if (!flags.has("r", "d")) return yield* fail(EISDIR);
    const names = flags.has("r") ? yield* sys.readdir(path) : [];
    // A folder that cannot be read may still be empty.
    const readError = names === -1 ? sys.errno : 0;
    let isEmpty = true;
    for (const name of names === -1 ? [] : names) {
      if (!(yield* remove(tool, flags, join(path, name)))) isEmpty = false;
    }
    if (!isEmpty) return false;
    if ((yield* sys.rmdir(path)) < 0) return yield* fail(readError || sys.errno);
  }
  if (flags.has("v")) {
    yield* tool.print(`removed ${isFolder(file) ? "directory " : ""}${quote(path)}`);
  }
  return true;
}

/** A person at a terminal is asked before a file goes that they cannot write. */
function* mayRemove({ sys }: Tool, path: string, file: Stat): Steps<boolean> {
  if (typeOf(file) === S_IFLNK || (yield* sys.access(path, W_OK)) === 0) return true;
  if (!(yield* sys.isatty(0))) return true;
  const kind = typeOf(file) !== S_IFREG ? "file" : `regular ${file.size > 0 ? "" : "empty "}file`;
  yield* sys.writeAll(2, `rm: remove write-protected ${kind} ${quote(path)}? `);
  const answer = yield* sys.readBytes(0);
  return answer !== -1 && /y/i.test(String.fromCharCode(answer[0]));
}
