// Patterns, as in globs, `case` and `${x%pattern}`: `*`, `?`, `[a-z]`, and `\` to escape.

import { CHARACTER_CLASSES } from "../../kit/character_classes.ts";
import { ShellError } from "../errors.ts";

/** A star, or a test of one character. */
type Element = "*" | ((character: string) => boolean);

/** Matching makes no syscall, so nothing could interrupt a very long one. */
const MAX_COMPARISONS = 2 ** 23;
/** A set, or one character. The bound on a set keeps a long run of `[` quick. */
const ELEMENT = /\[[!^]?(?:\[:\w+:\]|\\.|[^\\])(?:\[:\w+:\]|\\.|[^\\\]]){0,255}\]|\\?./gsu;
const SET_MEMBER = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu;

/** A pattern that matches only this text. */
export function escape(text: string): string {
  return text.replace(/[\\*?[\]!^-]/g, "\\$&");
}

/** Whether a pattern can match more than one text. */
export function hasWildcard(pattern: string): boolean {
  return pattern.match(ELEMENT)?.some((element) => /^([*?]|\[.+)$/s.test(element)) ?? false;
}

/** Whether a pattern matches the whole of a text. */
export function matches(pattern: string, text: string): boolean {
  const characters = [...text];
  return matchedLengths(compile(pattern), characters).includes(characters.length);
}

/** Removes the shortest (`#`) or longest (`##`) start that matches, or such an end (`%`, `%%`). */
export function trim(text: string, operator: string, pattern: string): string {
  const inOrder = <T>(items: T[]): T[] => operator.startsWith("%") ? items.reverse() : items;
  const characters = inOrder([...text]);
  const lengths = matchedLengths(inOrder(compile(pattern)), characters);
  return inOrder(characters.slice(lengths.at(operator.length === 1 ? 0 : -1))).join("");
}

/** The lengths of all the starts of a text that match, shortest first. It never backtracks. */
function matchedLengths(elements: Element[], characters: string[]): number[] {
  let lengths = [0];
  let comparisons = 0;
  for (const element of elements) {
    if (lengths.length === 0) break;
    comparisons += lengths.length;
    if (comparisons > MAX_COMPARISONS) throw new ShellError("a pattern takes too long to match");
    const [shortest] = lengths;
    lengths = element === "*"
      ? Array.from({ length: characters.length - shortest + 1 }, (_, more) => shortest + more)
      : lengths.filter((at) => at < characters.length && element(characters[at]))
        .map((at) => at + 1);
  }
  return lengths;
}

function compile(pattern: string): Element[] {
  return (pattern.match(ELEMENT) ?? []).map((element): Element => {
    if (element === "*") return "*";
    if (element === "?") return () => true;
    if (/^\[./s.test(element)) return compileSet(element.slice(1, -1));
    const literal = element.replace(/^\\(?=.)/s, "");
    return (character) => character === literal;
  });
}

function compileSet(set: string): Element {
  const isNegated = /^[!^]./s.test(set);
  const members = [...set.slice(isNegated ? 1 : 0).matchAll(SET_MEMBER)];
  return (character) =>
    isNegated !==
      members.some(([, name, low, high = low]) =>
        name ? CHARACTER_CLASSES.get(name)?.test(character) : low <= character && character <= high
      );
}
