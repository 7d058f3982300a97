/** Seeded random choices. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** A counter put through an integer hash, so that neighbouring seeds have nothing in common. */
  below(bound: number): number {
    let bits = this.#state = (this.#state + 0x9e3779b9) | 0;
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor(((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32 * bound);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  /** `flag` that often, and otherwise 0. */
  flag(flag: number, percent: number): number {
    return this.chance(percent) ? flag : 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Picks each choice in proportion to its weight. */
  weighted<T>(choices: readonly [weight: number, choice: T][]): T {
    return this.pick(choices.flatMap(([weight, choice]) => Array<T>(weight).fill(choice)));
  }
}
