// echo: prints its arguments.

import { type Script, toOsString } from "kernlet";
import { ESCAPES } from "../kit/quote.ts";
import { utility } from "../kit/utility.ts";

const ESCAPE = /\\(?:(c.*)|x([\da-fA-F]{1,2})|(0[0-7]{0,3}|[0-7]{1,3})|([abefnrtv\\]))/gs;
const LETTERS: Readonly<Record<string, string>> = { ...ESCAPES, "e": "\x1b", "\\": "\\" };

// What is not one of its three flags is text, so the usual parser must leave everything alone.
const echo: Script = utility(
  { name: "echo", usage: "[-neE] [TEXT]...", normalize: (args) => ["--", ...args] },
  function* (tool, { operands }) {
    // POSIX's echo always has escapes, and takes flags only after a first -n.
    const isPosix = "POSIXLY_CORRECT" in tool.sys.env;
    let flags = "";
    if (!isPosix || operands[0] === "-n") {
      while (/^-[neE]+$/.test(operands[0] ?? "")) flags += operands.shift();
    }
    const text = operands.join(" ") + (flags.includes("n") ? "" : "\n");
    const hasEscapes = isPosix || flags.lastIndexOf("e") > flags.lastIndexOf("E");
    yield* tool.write(hasEscapes ? text.replace(ESCAPE, unescape) : text);
  },
);
export default echo;

/** `\c` ends the output, so it takes all the rest with it. */
function unescape(_: string, rest?: string, hex?: string, octal?: string, letter?: string): string {
  if (rest) return "";
  if (letter) return LETTERS[letter];
  return toOsString(Uint8Array.of(hex ? parseInt(hex, 16) : parseInt(octal!, 8)));
}
