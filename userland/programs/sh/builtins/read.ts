// The builtin `read`.

import type { Steps } from "../../kit/utility.ts";
import { checkSize, ShellError } from "../errors.ts";
import { readText } from "../input.ts";
import { takeFlag } from "../options.ts";
import type { Shell } from "../shell.ts";
import { DEFAULT_IFS, type Piece, splitFields, textOf } from "../words/fields.ts";

/** Splits a line of standard input among variables. The last one takes all that is left. */
export function* read(shell: Shell, names: string[]): Steps<number> {
  const isRaw = takeFlag(names, "-r");
  if (names.length === 0) throw new ShellError("needs the name of a variable");
  const pieces: Piece[] = [];
  let line: string;
  let isEnded = false;
  do {
    line = (yield* readText(shell, 0, "line")).replaceAll("\0", "");
    for (const [unit] of line.matchAll(isRaw ? /./gsu : /\\.?|./gsu)) {
      if (unit === "\n") isEnded = true;
      else if (isRaw || unit[0] !== "\\") pieces.push({ text: unit, kind: "expanded" });
      else if (/^\\[^\n]/.test(unit)) pieces.push({ text: unit.slice(1), kind: "quoted" });
    }
    checkSize(pieces.length, "the line");
  } while (!isEnded && line.endsWith("\n"));
  const separators = shell.variables.get("IFS") ?? DEFAULT_IFS;
  const isBlank = ({ text, kind }: Piece): boolean =>
    kind === "expanded" && separators.includes(text) && DEFAULT_IFS.includes(text);
  const trimmed = pieces.slice(0, pieces.findLastIndex((piece) => !isBlank(piece)) + 1);
  const fields = splitFields(trimmed, separators);
  for (const [index, name] of names.entries()) {
    const { start, pieces } = fields[index] ?? { pieces: [] };
    const takesRest = index === names.length - 1 && fields.length > names.length;
    shell.variables.set(name, takesRest ? textOf(trimmed).slice(start) : textOf(pieces));
  }
  return isEnded ? 0 : 1;
}
