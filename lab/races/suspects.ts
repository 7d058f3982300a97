// Sorts unordered conflicts into data races and the rest. Two kinds are no data race, though their
// instructions are plain ones: relaxed accesses to an atomic variable, and the C library's
// bookkeeping. What a word or a call is may show only later, so the verdict waits for the run's end.

import type { Access, Granule } from "./shadow.ts";

const MAX_SUSPECTS = 10_000;
const MAX_SIGHTINGS = 1000;

/** A data race in one run, as plain data. `describeRaces` finds out the rest. */
export interface Sighting {
  /** It is the same in every run for the same pair of places in the program. */
  readonly key: string;
  /** The numbers of the two accesses in the run. */
  readonly times: readonly [earlier: number, later: number];
  /** Where in its memory the first byte is that both touch. */
  readonly offset: number;
}

interface Suspect extends Sighting {
  readonly pair: readonly [Access, Access];
  readonly granule: Granule;
  readonly mask: number;
}

/** The conflicts that may turn out to be data races. */
export class Suspects {
  /** The program's calls of the library that have used an atomic, a fence or a syscall. */
  readonly synchronising: Set<number> = new Set([0]);
  /** The plain loads just before a full fence, and the plain stores just after one. */
  readonly besideFence: Set<number> = new Set();
  readonly #byKey = new Map<string, Suspect>();

  /** Takes two unordered accesses to the granule at `start`, of which one writes. */
  add(earlier: Access, later: Access, granule: Granule, start: number): void {
    const mask = earlier.mask & later.mask;
    if (this.#isCleared(earlier, later, granule, mask)) return;
    const offset = start + 31 - Math.clz32(mask & -mask);
    const key = [placeOf(earlier, offset), placeOf(later, offset)].sort().join();
    const known = this.#byKey.get(key);
    if (known ? this.#isRace(known) : this.#byKey.size >= MAX_SUSPECTS) return;
    const times = [earlier.time, later.time] as const;
    this.#byKey.set(key, { key, times, offset, pair: [earlier, later], granule, mask });
  }

  /** The data races, once the run has ended. */
  sightings(): Sighting[] {
    const suspects = [...this.#byKey.values()];
    // One hint may be wrong, but two that meet at a word settle the doubt.
    for (const { pair, granule, mask } of suspects) {
      if (pair.every((access) => this.#looksAtomic(access))) granule.atomic |= mask;
    }
    return suspects.filter((suspect) => this.#isRace(suspect)).slice(0, MAX_SIGHTINGS)
      .map(({ key, times, offset }) => ({ key, times, offset }));
  }

  #looksAtomic({ pc, thread: { task } }: Access): boolean {
    return this.besideFence.has(pc) || (task.context.isAtomicAt?.(pc) ?? false);
  }

  #isRace({ pair, granule, mask }: Suspect): boolean {
    return !this.#isCleared(...pair, granule, mask);
  }

  #isCleared(one: Access, other: Access, granule: Granule, mask: number): boolean {
    if (losesUpdate(one, other) || losesUpdate(other, one)) return false;
    return (mask & ~granule.atomic) === 0 || this.#isBookkeeping(one, other) ||
      this.#isBookkeeping(other, one);
  }

  /** A library function that synchronises looks after its own data. `memcpy` is not one. */
  #isBookkeeping(write: Access, other: Access): boolean {
    const fillsBuffer = write.by === "kernel" && write.origin !== 0;
    return write.kind !== "load" && !write.isOwn && !other.isOwn && !fillsBuffer &&
      this.synchronising.has(write.origin);
  }
}

/** `++x` is no use of an atomic variable, whatever other threads do with `x`. */
function losesUpdate(plain: Access, other: Access): boolean {
  return plain.isRewrite && other.kind === "update" && other.isOwn;
}

/** A script has no instructions to tell its places apart, so its data does. */
function placeOf({ kind, origin, pc }: Access, offset: number): string {
  return origin || pc ? `${origin}:${pc}` : `${kind}@${offset}`;
}
