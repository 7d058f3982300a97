// grep: prints the lines that match a pattern.

import { fromOsString, S_IFREG, type Script } from "kernlet";
import { isFolder, join, lstat, stat, typeOf } from "../kit/files.ts";
import { BadUsage, type Flags } from "../kit/flags.ts";
import { ARRAY_OVERHEAD, concat, type Input, NEWLINE, withInput } from "../kit/input.ts";
import { Matcher } from "../kit/regex/matcher.ts";
import {
  boundary,
  isWordByte,
  LINE_END,
  LINE_START,
  parse,
  TOO_BIG,
  type Tree,
} from "../kit/regex/parse.ts";
import { Fatal, type Manual, type Steps, type Tool, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "grep",
  usage: "[OPTION]... PATTERNS [FILE]...",
  errorStatus: 2,
  flags: {
    "-G, --basic-regexp": "patterns are basic regular expressions, as by default",
    "-E, --extended-regexp": "patterns are extended regular expressions",
    "-F, --fixed-strings": "patterns are plain text",
    "-e, --regexp PATTERNS": "look for these; repeatable",
    "-f, --file FILE": "look for each line of this file",
    "-i, --ignore-case": "ignore case",
    "-w, --word-regexp": "match whole words",
    "-x, --line-regexp": "match whole lines",
    "-v, --invert-match": "select the lines that do not match",
    "-m, --max-count NUM": "leave a file after so many lines are selected",
    "-r, --recursive": "search the files below a folder",
    "-a, --text": "print lines even from a binary file",
    "-o, --only-matching": "print only the parts that match",
    "-c, --count": "print only how many lines are selected",
    "-l, --files-with-matches": "print only the names of files with a selected line",
    "-L, --files-without-match": "print only the names of the other files",
    "-q, --quiet, --silent": "print nothing, and end at the first selected line",
    "-s, --no-messages": "say nothing of files that cannot be read",
    "-n, --line-number": "print each line's number",
    "-H, --with-filename": "print each line's file",
    "-h, --no-filename": "never print a line's file",
    "-A, --after-context NUM": "print so many lines after a selected one",
    "-B, --before-context NUM": "print so many lines before it",
    "-C, --context NUM": "both",
  },
};
const [NOT_FOUND, TROUBLE] = [1, 2];
const MOST_PATTERN_BYTES = 100_000;

const grep: Script = utility(MANUAL, function* (tool, flags) {
  const warnings: string[] = [];
  const tree = treeOf(yield* readPatterns(tool, flags), flags, warnings);
  for (const warning of warnings) yield* tool.warn(`warning: ${warning}`);
  const search = new Search(tool, flags, yield* Matcher.compile(tool, tree, flags.has("i")));
  const paths = flags.operands;
  if (paths.length === 0) yield* (flags.has("r") ? search.folder("") : search.file("-", false));
  for (const path of paths) {
    if (flags.has("r") && isFolder(yield* stat(tool.sys, path))) yield* search.folder(path);
    else yield* search.file(path, paths.length > 1);
  }
  if (!search.hasFound) tool.status ||= NOT_FOUND;
  else if (flags.has("q")) tool.status = 0;
});
export default grep;

/** Those of `-e` and `-f`, or else the first operand, which it takes away. */
function* readPatterns(tool: Tool, flags: Flags): Steps<string[]> {
  const texts = flags.has("e", "f") ? flags.values("e") : flags.operands.splice(0, 1);
  if (texts.length === 0 && !flags.has("f")) throw new BadUsage("missing pattern");
  const patterns: string[] = [];
  let size = 0;
  const add = (bytes: Uint8Array): void => {
    if ((size += bytes.length + 1) > MOST_PATTERN_BYTES) throw new Fatal(TOO_BIG);
    patterns.push(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  };
  for (const line of texts.flatMap((text) => text.split("\n"))) add(fromOsString(line));
  for (const path of flags.values("f")) {
    const giveUp = (): never => {
      throw new Fatal(tool.withReason(path));
    };
    yield* withInput(tool, path, giveUp, function* (input) {
      for (let line; (line = yield* input.line());) add(line);
    });
  }
  return patterns;
}

function treeOf(patterns: string[], flags: Flags, warnings: string[]): Tree {
  if (["G", "E", "F"].filter((flag) => flags.has(flag)).length > 1) {
    throw new Fatal("conflicting matchers specified");
  }
  const syntax = flags.has("E") ? "extended" : flags.has("F") ? "fixed" : "basic";
  const parts = patterns.map((pattern) => parse(pattern, syntax, flags.has("i"), warnings));
  const any: Tree = { kind: "choice", parts };
  if (!flags.has("x", "w")) return any;
  const [start, end] = flags.has("x")
    ? [LINE_START, LINE_END]
    : [boundary((before) => !isWordByte(before)), boundary((_, after) => !isWordByte(after))];
  return { kind: "sequence", parts: [start, any, end] };
}

class Search {
  hasFound = false;
  readonly #most: number;
  readonly #before: number;
  readonly #after: number;
  #hasPrinted = false;

  constructor(
    private readonly tool: Tool,
    private readonly flags: Flags,
    private readonly matcher: Matcher,
  ) {
    const most = flags.value("m") ?? "-1";
    if (!/^-?\d+$/.test(most)) throw new Fatal("invalid max count");
    this.#most = Number(most) < 0 ? Infinity : Number(most);
    [this.#before, this.#after] = ["B", "A"].map((flag) => {
      const count = flags.value(flag) ?? flags.value("C") ?? "0";
      if (!/^\d+$/.test(count)) throw new Fatal(`${count}: invalid context length argument`);
      return Number(count);
    });
  }

  /** The empty path is the working folder, whose files are named without a `./`. */
  *folder(folder: string): Steps {
    const { sys } = this.tool;
    const names = yield* sys.readdir(folder || ".");
    if (names === -1) return yield* this.#cannotRead(folder || ".");
    for (const name of names) {
      const path = folder ? join(folder, name) : name;
      const file = yield* lstat(sys, path);
      if (!file) yield* this.#cannotRead(path);
      else if (isFolder(file)) yield* this.folder(path);
      else if (typeOf(file) === S_IFREG) yield* this.file(path === "-" ? "./-" : path, true);
    }
  }

  *file(path: string, isOneOfMany: boolean): Steps {
    if (this.hasFound && this.flags.has("q")) return;
    const name = path === "-" ? "(standard input)" : path;
    const isNamed = (this.flags.last("H", "h") ?? (isOneOfMany && "H")) === "H";
    const onError = (): Steps => this.#cannotRead(name);
    yield* withInput(this.tool, path, onError, (input) => this.#read(input, name, isNamed));
  }

  *#read(input: Input, name: string, isNamed: boolean): Steps {
    const { tool, flags } = this;
    let count = 0;
    if (flags.has("q", "l", "L", "c")) {
      const most = Math.min(this.#most, flags.has("q", "l", "L") ? 1 : Infinity);
      for (let line; count < most && (line = yield* input.line());) {
        if (yield* this.#selects(line)) count++;
      }
    } else if (yield* input.isOutput()) yield* tool.error(`${name}: input file is also the output`);
    else count = yield* this.#printSelected(input, name, isNamed);
    this.hasFound ||= count > 0;
    if (flags.has("q")) return;
    if (flags.last("l", "L") === (count > 0 ? "l" : "L")) yield* tool.print(name);
    else if (flags.has("c") && !flags.has("l", "L")) {
      yield* tool.print(isNamed ? `${name}:${count}` : `${count}`);
    }
  }

  /** Prints the selected lines among their context, and returns how many there were. */
  *#printSelected(input: Input, name: string, isNamed: boolean): Steps<number> {
    const { tool, flags } = this;
    const earlier: Uint8Array[] = [];
    let [count, number, lastPrinted, contextEnd, longest] = [0, 0, -1, 0, 0];
    const print = (line: Uint8Array, at: number, isSelected: boolean): Steps => {
      const labels = [...isNamed ? [name] : [], ...flags.has("n") ? [at] : []];
      const prefix = labels.map((label) => label + (isSelected ? ":" : "-")).join("");
      const followsGap = at !== lastPrinted + 1;
      lastPrinted = at;
      return this.#printLine(fromOsString(prefix), line, followsGap);
    };
    for (let line; (count < this.#most || number < contextEnd) && (line = yield* input.line());) {
      number++;
      if (count < this.#most && (yield* this.#selects(line))) {
        count++;
        if (input.isBinary && !flags.has("a")) {
          yield* tool.warn(`${name}: binary file matches`);
          break;
        }
        while (earlier.length > 0) {
          yield* print(earlier.shift()!, number - earlier.length - 1, false);
        }
        yield* print(line, number, true);
        contextEnd = number + this.#after;
      } else if (number <= contextEnd) yield* print(line, number, false);
      else if (this.#before > 0) {
        if (earlier.push(line) > this.#before) earlier.shift();
        longest = Math.max(longest, line.length);
        yield* tool.claim(earlier.length * (longest + ARRAY_OVERHEAD));
      }
    }
    return count;
  }

  *#printLine(prefix: Uint8Array, line: Uint8Array, followsGap: boolean): Steps {
    const { tool, flags, matcher } = this;
    if (followsGap && this.#hasPrinted && flags.has("A", "B", "C")) yield* tool.print("--");
    this.#hasPrinted = true;
    const print = (text: Uint8Array): Steps =>
      tool.write(concat([prefix, text, Uint8Array.of(NEWLINE)]));
    if (!flags.has("o")) return yield* print(line);
    for (let from = 0, match; (match = yield* matcher.search(line, from, false));) {
      if (match.end > match.start) yield* print(line.subarray(match.start, match.end));
      from = Math.max(match.end, match.start + 1);
    }
  }

  *#selects(line: Uint8Array): Steps<boolean> {
    return ((yield* this.matcher.search(line, 0, true)) === undefined) === this.flags.has("v");
  }

  *#cannotRead(name: string): Steps {
    if (this.flags.has("s")) this.tool.status = TROUBLE;
    else yield* this.tool.perror(name);
  }
}
