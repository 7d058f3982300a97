// mkdir: makes folders.

import { EEXIST, ENOTDIR, type Script } from "kernlet";
import { isFolder, stat } from "../kit/files.ts";
import { BadUsage } from "../kit/flags.ts";
import { quote, quoteText } from "../kit/quote.ts";
import { Fatal, type Manual, type Steps, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "mkdir",
  usage: "[OPTION]... DIRECTORY...",
  flags: {
    "-p, --parents": "make the folders above too, and accept one that exists",
    "-m, --mode MODE": "give it this mode, such as 750 or go-w, whatever the umask",
    "-v, --verbose": "say what is made",
  },
};
/** The bits of a mode that each letter of `u+rw` or `o=x` is about. */
const BITS: Readonly<Record<string, number>> = {
  ...{ u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 },
  ...{ r: 0o444, w: 0o222, x: 0o111, X: 0o111, s: 0o6000, t: 0o1000 },
};

const mkdir: Script = utility(MANUAL, function* (tool, flags) {
  const { sys } = tool;
  if (flags.operands.length === 0) throw new BadUsage("missing operand");
  const umask = yield* sys.umask(0);
  const mode = modeFrom(flags.value("m") ?? "=rwx", umask);

  function* make(path: string, mode: number, isParent: boolean): Steps<boolean> {
    if ((yield* sys.mkdir(path, mode)) === 0) {
      // The call drops the set-id bits.
      if (mode & BITS.s) yield* sys.chmod(path, mode);
      if (flags.has("v")) yield* tool.print(`mkdir: created directory ${quote(path)}`);
      return true;
    }
    const { errno } = sys;
    const existing = flags.has("p") ? yield* stat(sys, path) : undefined;
    if (isFolder(existing)) return true;
    sys.errno = errno === EEXIST && isParent && existing ? ENOTDIR : errno;
    yield* tool.perror(`cannot create directory ${quoteText(path)}`);
    return false;
  }

  for (const path of flags.operands) {
    let canGoOn = true;
    for (const { index } of flags.has("p") ? path.matchAll(/[^/](?=\/+[^/])/g) : []) {
      // Whatever the umask, the owner must be able to make the next one.
      canGoOn &&= yield* make(path.slice(0, index + 1), 0o777 & ~umask | 0o300, true);
    }
    if (canGoOn) yield* make(path, mode, false);
  }
});
export default mkdir;

/** A mode in octal, or as changes to `a=rwx`. A change that names nobody heeds the umask. */
function modeFrom(text: string, umask: number): number {
  if (/^0*[0-7]{1,4}$/.test(text)) return parseInt(text, 8);
  const bitsOf = (letters: string): number => [...letters].reduce((all, one) => all | BITS[one], 0);
  let mode = 0o777;
  for (const clause of text.split(",")) {
    const [, who, changes] = clause.match(/^([ugoa]*)((?:[-+=][rwxXst]*)+)$/) ?? [];
    if (!changes) throw new Fatal(`invalid mode ${quoteText(text)}`);
    for (const [, operator, letters] of changes.matchAll(/([-+=])(\w*)/g)) {
      const bits = bitsOf(letters) & (who ? bitsOf(who) : ~umask);
      if (operator === "=") mode &= ~bitsOf(who || "a");
      mode = operator === "-" ? mode & ~bits : mode | bits;
    }
  }
  return mode;
}
