// The mappings of one address space, in order, and the search for room between them.

import type { Mapping } from "./mapping.ts";
import { type Range, USER_END } from "./page_table.ts";
import { roundDown } from "./ram.ts";

/** Mappings that never overlap. */
export class MappingList implements Iterable<Mapping> {
  /** Highest first: the kernel picks addresses downwards, so most inserts are at the end. */
  readonly #sorted: Mapping[] = [];

  get length(): number {
    return this.#sorted.length;
  }

  [Symbol.iterator](): Iterator<Mapping> {
    return this.#sorted.values();
  }

  /** The mapping that holds an address. */
  at(address: number): Mapping | undefined {
    const mapping: Mapping | undefined = this.#sorted[this.#countAbove(address)];
    return mapping && address < mapping.end ? mapping : undefined;
  }

  /** The mappings that touch the range, lowest first. */
  overlapping(start: number, end: number): Mapping[] {
    const found: Mapping[] = [];
    for (let index = this.#countAbove(end - 1); index < this.#sorted.length; index++) {
      if (this.#sorted[index].end <= start) break;
      found.push(this.#sorted[index]);
    }
    return found.reverse();
  }

  /** The whole of the gap that an unmapped address lies in. */
  gapAround(address: number): Range {
    const below = this.#countAbove(address);
    return {
      start: this.#sorted[below]?.end ?? 0,
      end: below > 0 ? this.#sorted[below - 1].start : USER_END,
    };
  }

  /** The highest aligned address between `floor` and `ceiling` with `length` free bytes. */
  findGap(length: number, alignment: number, floor: number, ceiling: number): number | undefined {
    let start = roundDown(ceiling - length, alignment);
    for (const mapping of this.#sorted) {
      if (mapping.end <= start) break;
      start = Math.min(start, roundDown(mapping.start - length, alignment));
    }
    return start >= floor ? start : undefined;
  }

  insert(mapping: Mapping): void {
    this.#sorted.splice(this.#countAbove(mapping.start), 0, mapping);
  }

  remove(mapping: Mapping): void {
    this.#sorted.splice(this.#countAbove(mapping.start), 1);
  }

  /** How many mappings start above an address, by binary search. */
  #countAbove(address: number): number {
    let low = 0;
    let high = this.#sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#sorted[middle].start > address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
