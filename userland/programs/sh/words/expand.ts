// Turns words into arguments, in three passes: the `$` forms, field splitting, and globs.

import type { Steps } from "../../kit/utility.ts";
import { checkSize, ShellError, Unsupported } from "../errors.ts";
import type { Shell } from "../shell.ts";
import { captureOutput } from "../subshell.ts";
import type { Parameter, Part, Word } from "../syntax/tree.ts";
import { calculate } from "./arithmetic.ts";
import { patternOf, type Piece, splitFields, textOf } from "./fields.ts";
import { glob } from "./glob.ts";
import { trim } from "./pattern.ts";

/** The arguments that words stand for. One may give any number, unless it `staysWhole`. */
export function* expandWords(
  shell: Shell,
  words: readonly Word[],
  staysWhole?: (word: Word) => boolean,
): Steps<string[]> {
  const args: string[] = [];
  let size = 0;
  for (const word of words) {
    const expanded: Piece[] = staysWhole?.(word)
      ? [{ text: yield* expandText(shell, word), kind: "quoted" }]
      : yield* expand(shell, word);
    for (const { pieces } of splitFields(expanded, shell.variables.get("IFS"))) {
      const paths = shell.options.includes("f") ? [] : yield* glob(shell.sys, patternOf(pieces));
      for (const arg of paths.length > 0 ? paths : [textOf(pieces)]) {
        checkSize(size += arg.length + 1, "the list of arguments");
        args.push(arg);
      }
    }
  }
  return args;
}

/** A word that is neither split nor globbed, such as the value in an assignment. */
export function* expandText(shell: Shell, word: Word): Steps<string> {
  return textOf(yield* expand(shell, word));
}

/** A word that is a pattern. */
export function* expandPattern(shell: Shell, word: Word): Steps<string> {
  return patternOf(yield* expand(shell, word));
}

function* expand(shell: Shell, word: Word): Steps<Piece[]> {
  const pieces: Piece[] = [];
  let size = 0;
  for (const part of word) {
    for (const piece of yield* expandPart(shell, part)) {
      checkSize(size += piece.text.length || 1, "an expanded word");
      pieces.push(piece);
    }
  }
  return pieces;
}

function* expandPart(shell: Shell, part: Part): Steps<Piece[]> {
  const kind = part.quoted ? "quoted" : "expanded";
  switch (part.kind) {
    case "text":
      return [{ text: part.text, kind: part.quoted ? "quoted" : "literal" }];
    case "parameter":
      return yield* expandParameter(shell, part, kind);
    case "length":
      return [{ text: String([...requireValue(shell, part.name)].length), kind }];
    case "substitution":
      return [{ text: yield* captureOutput(shell, part.body), kind }];
    case "arithmetic": {
      const expression = yield* expandText(shell, part.expression);
      return [{ text: String(calculate(expression, shell.variables)), kind }];
    }
  }
}

function* expandParameter(
  shell: Shell,
  { name, operator, operand }: Parameter,
  kind: "quoted" | "expanded",
): Steps<Piece[]> {
  if (/[#%]/.test(operator)) {
    if ("@*".includes(name)) throw new Unsupported(`\${${name}${operator}...} is`);
    const text = trim(requireValue(shell, name), operator, yield* expandPattern(shell, operand));
    return [{ text, kind }];
  }
  // After a colon, an empty value counts as none.
  const value = valueOf(shell, name);
  const isMissing = operator.startsWith(":") ? !value : value === undefined;
  const action = operator.at(-1);
  if (action === "+" && isMissing) return [{ text: "", kind }];
  if (action === "+" || (action === "-" && isMissing)) {
    const pieces = yield* expand(shell, operand);
    const asResult = (piece: Piece): Piece => piece.kind === "literal" ? { ...piece, kind } : piece;
    return [{ text: "", kind }, ...pieces.map(asResult)];
  }
  if (action === "=" && isMissing) shell.variables.set(name, yield* expandText(shell, operand));
  if (action === "?" && isMissing) {
    throw new ShellError(`${name}: ${(yield* expandText(shell, operand)) || "parameter not set"}`);
  }
  if (name === "@" || (name === "*" && kind === "expanded")) {
    const boundary: Piece = { text: joiner(shell), kind: "boundary" };
    return shell.args.flatMap((text) => [boundary, { text, kind }]).slice(1);
  }
  return [{ text: requireValue(shell, name), kind }];
}

/** A parameter's value. One that is not set is empty, or under `set -u` an error. */
function requireValue(shell: Shell, name: string): string {
  const value = valueOf(shell, name);
  if (value !== undefined || !shell.options.includes("u")) return value ?? "";
  throw new ShellError(`${name}: parameter not set`);
}

function valueOf(shell: Shell, name: string): string | undefined {
  if (/^\d/.test(name)) return Number(name) === 0 ? shell.name : shell.args[Number(name) - 1];
  if (name === "@" || name === "*") return shell.args.join(joiner(shell));
  if (name === "#") return String(shell.args.length);
  if (name === "?") return String(shell.status);
  if (name === "$") return String(shell.pid);
  if (name === "!") return shell.backgroundPid?.toString();
  if (name === "-") return shell.options.replace("c", "");
  return shell.variables.get(name);
}

/** What stands between the arguments in `"$*"`. */
function joiner(shell: Shell): string {
  return (shell.variables.get("IFS") ?? " ").slice(0, 1);
}
