// Field splitting: `x="a b"; ls $x` gives `ls` two arguments, and `ls "$x"` gives it one.

import { escape } from "./pattern.ts";

/** The characters that split fields while `IFS` is not set. */
export const DEFAULT_IFS = " \t\n";

/** A stretch of an expanded word. */
export interface Piece {
  text: string;
  /**
   * Quoted text stays as it is. Literal text can be a glob. Expanded text can be split as well.
   * A boundary lies between two arguments in `$@`, and splits as a blank does.
   */
  kind: "quoted" | "literal" | "expanded" | "boundary";
}

/** The pieces' text. */
export function textOf(pieces: readonly Piece[]): string {
  return pieces.map(({ text }) => text).join("");
}

/** The pieces' text as a pattern, in which what was quoted stands for itself. */
export function patternOf(pieces: readonly Piece[]): string {
  return pieces.map(({ text, kind }) => kind === "quoted" ? escape(text) : text).join("");
}

/** Splits a word at the characters in `separators`. `start` is a field's place in the word's text. */
export function splitFields(
  word: readonly Piece[],
  separators: string = DEFAULT_IFS,
): { start: number; pieces: Piece[] }[] {
  const fields: ReturnType<typeof splitFields> = [];
  // With IFS=" :", the blank and the colon in "a :b" are one separator, but "a::b" has two.
  let state: "in field" | "after blank" | "between" = "between";
  let start = 0;
  for (const { text: whole, kind } of word) {
    for (const text of kind === "expanded" ? whole : [whole]) {
      const splits = kind === "boundary" || (kind === "expanded" && separators.includes(text));
      if (!splits) {
        if (state !== "in field") fields.push({ start, pieces: [] });
        fields.at(-1)!.pieces.push({ text, kind });
        state = "in field";
      } else if (kind === "boundary" || DEFAULT_IFS.includes(text)) {
        if (state === "in field") state = "after blank";
      } else {
        if (state === "between") fields.push({ start, pieces: [] });
        state = "between";
      }
      start += text.length;
    }
  }
  return fields;
}
