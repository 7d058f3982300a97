// cat: copies files to standard output, as fast as they come.

import type { Script } from "kernlet";
import type { Flags } from "../kit/flags.ts";
import { NEWLINE, withInput } from "../kit/input.ts";
import { quoteAsLabel } from "../kit/quote.ts";
import { type Manual, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "cat",
  usage: "[OPTION]... [FILE]...",
  flags: {
    "-n, --number": "number the lines",
    "-b, --number-nonblank": "number the lines that are not empty",
    "-s, --squeeze-blank": "show several empty lines as one",
    "-v, --show-nonprinting": "show control characters as ^C, and high bytes as M-x",
    "-E, --show-ends": "end each line with $",
    "-T, --show-tabs": "show tabs as ^I",
    "-A, --show-all": "-vET",
    "-e": "-vE",
    "-t": "-vT",
    "-u": "do not buffer, which it never does",
  },
};
const TAB = 9;

const cat: Script = utility(MANUAL, function* (tool, flags) {
  const format = flags.given.length > 0 ? formatter(flags) : (bytes: Uint8Array) => bytes;
  for (const path of flags.operands.length > 0 ? flags.operands : ["-"]) {
    const label = quoteAsLabel(path);
    yield* withInput(tool, path, () => tool.perror(label), function* (input) {
      if (yield* input.isOutput()) return yield* tool.error(`${label}: input file is output file`);
      for (let bytes; (bytes = yield* input.chunk());) yield* tool.write(format(bytes));
    });
  }
});
export default cat;

/** Rewrites each chunk as the flags ask. A line may go on from one chunk, or file, to the next. */
function formatter(flags: Flags): (bytes: Uint8Array) => Uint8Array {
  const shown = Array.from({ length: 256 }, (_, byte) => {
    if (byte === NEWLINE) return flags.has("E", "A", "e") ? "$\n" : "\n";
    const isSpelt = byte === TAB ? flags.has("T", "A", "t") : flags.has("v", "A", "e", "t");
    return isSpelt ? spell(byte) : String.fromCharCode(byte);
  });
  let lineNumber = 0;
  let newlinesInARow = 1;
  return (bytes) => {
    let text = "";
    for (const byte of bytes) {
      const isNewline = byte === NEWLINE;
      if (isNewline && newlinesInARow > 1 && flags.has("s")) continue;
      if (newlinesInARow > 0 && (flags.has("b") ? !isNewline : flags.has("n"))) {
        text += `${String(++lineNumber).padStart(6)}\t`;
      }
      newlinesInARow = isNewline ? newlinesInARow + 1 : 0;
      text += shown[byte];
    }
    return Uint8Array.from(text, (character) => character.charCodeAt(0));
  };
}

function spell(byte: number): string {
  if (byte >= 128) return `M-${spell(byte - 128)}`;
  const isControl = byte < 32 || byte === 127;
  return isControl ? `^${String.fromCharCode(byte ^ 64)}` : String.fromCharCode(byte);
}
