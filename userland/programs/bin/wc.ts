// wc: counts lines, words and bytes.

import { S_IFREG, type Script, type Sys } from "kernlet";
import { fstat, stat, typeOf } from "../kit/files.ts";
import { type Input, NEWLINE, withInput } from "../kit/input.ts";
import { quote, quoteAsLabel } from "../kit/quote.ts";
import { type Manual, type Steps, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "wc",
  usage: "[OPTION]... [FILE]...",
  flags: {
    "-l, --lines": "count newlines",
    "-w, --words": "count words",
    "-m, --chars": "count characters, which here are bytes",
    "-c, --bytes": "count bytes",
    "-L, --max-line-length": "measure the widest line",
  },
};
/** The columns, by their flags. */
const COLUMNS = ["l", "w", "m", "c", "L"] as const;
type Counts = Record<typeof COLUMNS[number], number>;
const [TAB, VERTICAL_TAB, RETURN, SPACE, DELETE] = [9, 11, 13, 32, 127];

const wc: Script = utility(MANUAL, function* (tool, flags) {
  const { operands } = flags;
  const asked = COLUMNS.filter((column) => flags.has(column));
  const columns = asked.length > 0 ? asked : ["l", "w", "c"] as const;
  const paths = operands.length > 0 ? operands : ["-"];
  const width = columns.length * paths.length === 1 ? 1 : yield* widthFor(tool.sys, paths);
  const print = (counts: Counts, name: string): Steps => {
    const numbers = columns.map((column) => String(counts[column]).padStart(width)).join(" ");
    if (operands.length === 0) return tool.print(numbers);
    return tool.print(`${numbers} ${name.includes("\n") ? quote(name) : name}`);
  };
  const total: Counts = { l: 0, w: 0, m: 0, c: 0, L: 0 };
  for (const path of paths) {
    const label = quoteAsLabel(operands.length > 0 ? path : "standard input");
    yield* withInput(tool, path, () => tool.perror(label), function* (input) {
      const counts = yield* count(input);
      for (const key of COLUMNS) {
        total[key] = key === "L" ? Math.max(total.L, counts.L) : total[key] + counts[key];
      }
      yield* print(counts, path);
    });
  }
  if (paths.length > 1) yield* print(total, "total");
});
export default wc;

/** A byte that is neither printable nor a space does not start a word, and does not end one. */
function* count(input: Input): Steps<Counts> {
  let [lines, words, size, widest, column] = [0, 0, 0, 0, 0];
  let isInWord = false;
  for (let bytes; (bytes = yield* input.chunk());) {
    size += bytes.length;
    for (const byte of bytes) {
      if (byte === NEWLINE) lines++;
      if (byte > SPACE && byte < DELETE) {
        if (!isInWord) words++;
        isInWord = true;
        column++;
      } else if (byte === SPACE || (byte >= TAB && byte <= RETURN)) {
        isInWord = false;
        if (byte === SPACE) column++;
        else if (byte === TAB) column += 8 - column % 8;
        else if (byte !== VERTICAL_TAB) column = 0;
      }
      widest = Math.max(widest, column);
    }
  }
  return { l: lines, w: words, m: size, c: size, L: widest };
}

/** The digits of the total size; at least 7 if a size cannot be known ahead, as a pipe's cannot. */
function* widthFor(sys: Sys, paths: string[]): Steps<number> {
  let [size, least] = [0, 1];
  for (const path of paths) {
    const file = yield* (path === "-" ? fstat(sys, 0) : stat(sys, path));
    if (file && typeOf(file) === S_IFREG) size += file.size;
    else if (file) least = 7;
  }
  return Math.max(least, String(size).length);
}
