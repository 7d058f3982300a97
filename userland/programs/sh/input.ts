// Where commands come from: a string, a file, or standard input a line at a time.

import { EINTR, toOsString } from "kernlet";
import { NEWLINE } from "../kit/input.ts";
import type { Steps } from "../kit/utility.ts";
import { checkSize, Exit, ShellError, systemError } from "./errors.ts";
import type { Shell } from "./shell.ts";
import { Incomplete } from "./syntax/lexer.ts";
import { Parser } from "./syntax/parser.ts";
import type { Command } from "./syntax/tree.ts";

/** A command on standard input is parsed afresh after each of its lines, so they must be few. */
const MAX_LINES = 1000;

/** Gives the next command, or nothing at the end. */
export type Source = () => Steps<Command | undefined>;

/** The commands in a text. Each line is parsed only when those before it have run. */
export function fromText(shell: Shell, text: string): Source {
  const parser = new Parser(text, 0, true);
  // deno-lint-ignore require-yield
  return function* () {
    try {
      return parser.position < text.length ? parser.line() : undefined;
    } finally {
      shell.offset = parser.position - 1;
    }
  };
}

/** The commands on standard input, with prompts if the shell is interactive. */
export function fromStandardInput(shell: Shell): Source {
  return function* () {
    for (let text = "", lines = 0; lines < MAX_LINES; lines++) {
      const line = asScript(yield* promptForLine(shell, text === "" ? "PS1" : "PS2"));
      text += line;
      if (text === "") return undefined;
      checkSize(text.length, "the command");
      try {
        return new Parser(text, 0, !line.endsWith("\n")).line();
      } catch (thrown) {
        if (!(thrown instanceof Incomplete)) throw thrown;
      }
    }
    throw new ShellError(`a command on standard input has more than ${MAX_LINES} lines`);
  };
}

function* promptForLine(shell: Shell, prompt: "PS1" | "PS2"): Steps<string> {
  if (!shell.isInteractive) return yield* readText(shell, 0, "line");
  yield* shell.tell(shell.variables.get(prompt) ?? "");
  try {
    const line = yield* readText(shell, 0, "line");
    // Ctrl-D leaves the cursor on the prompt's line.
    if (!line.endsWith("\n")) yield* shell.tell("\n");
    return line;
  } catch (thrown) {
    // To prompt again after a read error would only meet the same error.
    throw thrown instanceof ShellError ? new Exit(yield* shell.statusAfter(thrown)) : thrown;
  }
}

/** Reads to the end, or one line. A line is read by bytes, to leave the rest for other programs. */
export function* readText(shell: Shell, descriptor: number, extent: "all" | "line"): Steps<string> {
  const all: number[] = [];
  while (extent === "all" || all.at(-1) !== NEWLINE) {
    const bytes = yield* shell.sys.readBytes(descriptor, extent === "all" ? 4096 : 1);
    if (bytes === -1) {
      if (shell.sys.errno !== EINTR) throw systemError(shell.sys, "read error");
      shell.checkInterrupt();
    } else if (bytes.length === 0) break;
    else checkSize(all.push(...bytes), "the input");
  }
  return toOsString(Uint8Array.from(all));
}

/** Text without the byte-order mark and the carriage returns that some editors add. */
export function asScript(text: string): string {
  if (text.includes("\0")) throw new ShellError("a script must be text, and this has a NUL byte");
  return text.replace(/^\ufeff/, "").replaceAll("\r\n", "\n");
}
