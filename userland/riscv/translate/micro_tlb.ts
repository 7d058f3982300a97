// What translated code may reach without asking: a cache of the MMU's latest answers.
//
// It lies in the WebAssembly memory, as three direct-mapped tables of 16-byte entries:
//
//   0                    8       12      14      16
//   | the page's address | value | extra | limit |
//
// For a load or store, the value added to the address's low half gives the physical address, and
// the extra is fuel to charge. For a fetch, they are the number of the page's function, and its
// first 16 bits. Any change to the address space empties all three, and a page that leaves the
// MMU's own TLB leaves these too. So each hit here would have been a hit there, and is counted as one.
//
// Where shared memory ends inside a page, or the watched part of a stack starts, only an access that
// ends within the limit may be made without asking. Such an entry has `LIMITED` added to its address,
// so the usual lookup misses it, and no other access pays for the check.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Access } from "../../../mm/mmu.ts";

/** This many instructions are one step of the clock. */
export const STEP_INSTRUCTIONS = 100;
/** A shared access is a whole step, as in a script. This is the rest of it. */
export const SHARED_ACCESS_COST: number = STEP_INSTRUCTIONS - 1;

/** The entries of one table. */
export const ENTRIES = 4096;
/** The bytes of an entry. */
export const ENTRY_SIZE = 16;
/** Where its other fields lie. */
export const [VALUE, EXTRA, LIMIT] = [8, 12, 14];
/** Marks an entry that has a limit. No masked address has this bit. */
export const LIMITED: number = PAGE_SIZE / 2;
/** Where each table starts. */
export const TABLES: Readonly<Record<Access, number>> = {
  load: 0,
  store: ENTRIES * ENTRY_SIZE,
  fetch: 2 * ENTRIES * ENTRY_SIZE,
};
/** The bytes of all three. */
export const MICRO_TLB_SIZE: number = 3 * ENTRIES * ENTRY_SIZE;

/** No masked address has either low half. A forgotten entry is still on the list of those in use. */
const [EMPTY, FORGOTTEN] = [-1, -2];

/** The tables, as the CPU fills them. */
export class MicroTlb {
  readonly #words: Int32Array;
  /** Where the entries in use start, so that a flush is quick. */
  readonly #used: number[] = [];

  constructor(buffer: ArrayBuffer, start: number) {
    this.#words = new Int32Array(buffer, start, MICRO_TLB_SIZE / 4).fill(EMPTY);
  }

  /** Notes a load or store that the MMU has just allowed. From the address `end` on, none is. */
  allow(
    access: "load" | "store",
    address: number,
    physical: number,
    shared: boolean,
    end: number,
  ): void {
    const limit = Math.max(0, Math.min(end - (address - address % PAGE_SIZE), PAGE_SIZE));
    this.set(access, address, physical - address, shared ? SHARED_ACCESS_COST : 0, limit);
  }

  set(
    access: Access,
    address: number,
    value: number,
    extra: number,
    limit: number = PAGE_SIZE,
  ): void {
    const words = this.#words;
    const at = placeOf(access, address);
    if (words[at] === EMPTY) this.#used.push(at);
    words[at] = address & -PAGE_SIZE | (limit < PAGE_SIZE ? LIMITED : 0);
    words[at + 1] = address / 2 ** 32;
    words[at + VALUE / 4] = value;
    words[at + EXTRA / 4] = extra | limit << 16;
  }

  /** Drops whatever could be the entries of an address. */
  forget(address: number, isFetch: boolean): void {
    if (!isFetch) this.#forgetAt(placeOf("store", address));
    this.#forgetAt(placeOf(isFetch ? "fetch" : "load", address));
  }

  flush(): void {
    while (this.#used.length > 0) this.#words[this.#used.pop()!] = EMPTY;
  }

  #forgetAt(at: number): void {
    if (this.#words[at] !== EMPTY) this.#words[at] = FORGOTTEN;
  }
}

/** The first word of the entry for an address. */
function placeOf(access: Access, address: number): number {
  return (TABLES[access] + ((address >>> 12) & (ENTRIES - 1)) * ENTRY_SIZE) / 4;
}
