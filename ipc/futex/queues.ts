// Who sleeps on which word of memory.
//
// A word in shared memory is known by its memory object and its offset there, so processes meet on
// it even when they map it at different addresses. Any other is known by its address space. As in
// Linux, a call with `FUTEX_PRIVATE_FLAG` never meets one without, even on the same word.

import { EFAULT, EINVAL } from "../../abi/errno.ts";
import { FUTEX_BITSET_MATCH_ANY } from "../../abi/futex.ts";
import { PROT_WRITE } from "../../abi/mman.ts";
import { UINT32 } from "../../abi/structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import { reach } from "../../mm/user_copy.ts";

/** A word's identity. */
export interface FutexKey {
  readonly owner: object;
  readonly offset: number;
  readonly isPrivate: boolean;
}

/** The key of the word at an address, or a negated errno. */
export function identify(
  space: AddressSpace,
  address: number,
  isPrivate: boolean,
): FutexKey | number {
  if (address % UINT32.size !== 0) return -EINVAL;
  if (!isUserAddress(address)) return -EFAULT;
  if (!isPrivate) {
    const physical = reach(space, address, "load");
    if (physical < 0) return physical;
    const { region: { shared, original }, protection } = space.mappings.at(address)!;
    if (shared) return { owner: shared.object, offset: address - shared.base, isPrivate };
    // Nobody could ever change such a word.
    if (!original && !(protection & PROT_WRITE)) return -EFAULT;
  }
  return { owner: space, offset: address, isPrivate };
}

/** All the sleepers of a machine. */
export class FutexQueues {
  /** What each waits for. */
  readonly sleepers: Map<Thread, { key: FutexKey; bitset: number }> = new Map();
  /** The same by offset, in order of arrival, so that a wake looks at few. */
  readonly #byOffset = new Map<number, Set<Thread>>();

  add(sleeper: Thread, key: FutexKey, bitset: number): void {
    this.sleepers.set(sleeper, { key, bitset });
    this.#byOffset.set(
      key.offset,
      (this.#byOffset.get(key.offset) ?? new Set<Thread>()).add(sleeper),
    );
  }

  /** False if it was not there. */
  remove(sleeper: Thread): boolean {
    const offset = this.sleepers.get(sleeper)?.key.offset;
    if (offset === undefined) return false;
    const queue = this.#byOffset.get(offset)!;
    queue.delete(sleeper);
    if (queue.size === 0) this.#byOffset.delete(offset);
    return this.sleepers.delete(sleeper);
  }

  /** Wakes up to `most` sleepers, and returns how many. */
  wake(key: FutexKey, most: number, bitset: number = FUTEX_BITSET_MATCH_ANY): number {
    const woken = this.#first(key, most, bitset);
    for (const sleeper of woken) {
      this.remove(sleeper);
      sleeper.kernel.scheduler.wake(sleeper);
    }
    return woken.length;
  }

  /** Makes up to `most` sleepers wait for another word, and returns how many. */
  move(from: FutexKey, to: FutexKey, most: number): number {
    const moved = this.#first(from, most, FUTEX_BITSET_MATCH_ANY);
    // Those that are moved to the word that they wait for already keep their places.
    for (const sleeper of isSame(from, to) ? [] : moved) {
      const { bitset } = this.sleepers.get(sleeper)!;
      this.remove(sleeper);
      this.add(sleeper, to, bitset);
    }
    return moved.length;
  }

  #first(key: FutexKey, most: number, bitset: number): Thread[] {
    const matches = (sleeper: Thread): boolean => {
      const wanted = this.sleepers.get(sleeper)!;
      return isSame(wanted.key, key) && (wanted.bitset & bitset) !== 0;
    };
    return this.#byOffset.get(key.offset)?.values().filter(matches).take(most).toArray() ?? [];
  }
}

function isSame(one: FutexKey, other: FutexKey): boolean {
  return one.owner === other.owner && one.offset === other.offset &&
    one.isPrivate === other.isPrivate;
}
