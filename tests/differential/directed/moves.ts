// What the generators are made of.

import type { Dice } from "../dice.ts";

/** Makes one step, or a few that belong together. */
export type Move = (dice: Dice) => string | string[];
/** Moves, each with its weight. */
export type Moves = [weight: number, move: Move][];

/** The steps of one of these moves. */
export function draw(dice: Dice, moves: Moves): string[] {
  return [dice.weighted(moves)(dice)].flat();
}

/** What `make` gives in `count` calls, in one list. */
export function repeat(count: number, make: () => string | string[]): string[] {
  return Array.from({ length: count }, make).flat();
}

/** Each flag as often as its percentage, joined by `|`. */
export function flags(dice: Dice, percents: Record<string, number>): string {
  return Object.keys(percents).filter((name) => dice.chance(percents[name])).join("|") || "0";
}

/** A selector of one of these kinds. */
export function one(dice: Dice, ...kinds: string[]): string {
  return `${dice.pick(kinds)}${dice.below(12)}`;
}

/** A selector of any thread but the keeper. */
export function anyone(dice: Dice): string {
  return one(dice, "any");
}

/** The length of a timeout. */
export function timeout(dice: Dice): string {
  return dice.weighted([[6, "NEVER"], [3, "LONG"], [1, "SHORT"], [1, "ZERO"]]);
}

/** Patterns for a call that ended in these ways: an error's name, or how a result starts. */
export function ended(call: string, ...ways: string[]): RegExp[] {
  return ways.map((way) => new RegExp(`^  t\\d+ ${call} = ${way}\\b`, "m"));
}

/** The same, for a call that was blocked and ended in the step of another thread. */
export function woken(call: string, ...ways: string[]): RegExp[] {
  return ways.map((way) => new RegExp(`^(t\\d+):[^]*\\n  (?!\\1 )t\\d+ ${call} = ${way}\\b`));
}
