// The values of options, as a user spells them. Each reader throws `UsageError` with what to give.

import { UsageError } from "../../mod.ts";

/** A whole number. */
export function readCount(text: string): number {
  if (!/^\d+$/.test(text)) throw new UsageError("Give a whole number.");
  return Number(text);
}

/** A number of bytes, such as `64M`. */
export function readSize(text: string): number {
  const [, digits, unit] = /^(\d+)(?:([KMGT])(?:i?B)?)?$/i.exec(text) ?? [];
  if (!digits) throw new UsageError("Give a whole number, with K, M or G if you like.");
  return Number(digits) * 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0);
}

/** The words of a text. Quotes keep spaces in a word, as in a shell. */
export function readWords(text: string): string[] {
  const quoted = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(text.replace(quoted, ""))) throw new UsageError("A quote is not closed.");
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(quoted, "$1$2"));
}
