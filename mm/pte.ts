// An Sv39 page-table entry is 64 bits:
//
//   63     54 53          10  9    8    7 6 5 4 3 2 1 0
//   | unused | frame number | - | SHARED |D|A|G|U|X|W|R|V|
//
// RAM is at most 2 GiB, so the upper 32 bits are always zero and only the lower are read.

/** Bytes in an entry. */
export const PTE_SIZE = 8;
/** Valid. With R, W and X all clear, the entry points to the next table. */
export const PTE_V = 1 << 0;
/** Readable. */
export const PTE_R = 1 << 1;
/** Writable. */
export const PTE_W = 1 << 2;
/** Executable. */
export const PTE_X = 1 << 3;
/** User code may use the page. */
export const PTE_U = 1 << 4;
/** Accessed: set by the MMU. */
export const PTE_A = 1 << 6;
/** Dirty: set by the MMU on a store. */
export const PTE_D = 1 << 7;
/** A bit left to software. Here: other processes may reach this frame. */
export const PTE_SHARED = 1 << 8;

/** A valid entry for `frame`. */
export function makeEntry(frame: number, flags: number): number {
  return (frame << 10) | flags | PTE_V;
}

/** The frame that an entry points to. */
export function frameOf(entry: number): number {
  return entry >>> 10;
}

/** An entry's eight flags as letters, highest first: `-A-U--RV`. */
export function formatEntry(entry: number): string {
  return [..."DAGUXWRV"].map((letter, index) => entry & (0x80 >> index) ? letter : "-").join("");
}
