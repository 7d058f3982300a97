// An Sv39 page-table entry is 64 bits:
//
//   63     54 53          10     9        8    7 6 5 4 3 2 1 0
//   | unused | frame number | WAS_DIRTY | SHARED |D|A|G|U|X|W|R|V|
//
// Without V the MMU ignores the rest. So the entry of a page that is in swap has the number of its
// slot there in place of the frame's, and keeps its other bits for when the page comes back.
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
/** The bits that say who may do what. */
export const PTE_RIGHTS: number = PTE_R | PTE_W | PTE_X | PTE_U;
/** Accessed: set by the MMU. */
export const PTE_A = 1 << 6;
/** Dirty: set by the MMU on a store. */
export const PTE_D = 1 << 7;
/** A bit left to software. Here: other processes may reach this frame. */
export const PTE_SHARED = 1 << 8;
/** The other such bit. Here: swap has cleared D, and `msync` has yet to hear of that store. */
export const PTE_WAS_DIRTY = 1 << 9;

/** A valid entry for `frame`. */
export function makeEntry(frame: number, flags: number): number {
  return (frame << 10) | flags | PTE_V;
}

/** The frame that an entry points to; or the slot, if the page is in swap. */
export function frameOf(entry: number): number {
  return entry >>> 10;
}

/** An entry with the same flags, for another frame or slot. */
export function withFrame(entry: number, frame: number): number {
  return (frame << 10) | (entry & 0x3ff);
}

/** Whether an entry is for a page that is in RAM, and not for a table or a page in swap. */
export function isResident(entry: number): boolean {
  return (entry & PTE_V) !== 0 && (entry & (PTE_R | PTE_X)) !== 0;
}

/** Whether an entry is for a page that is in swap. */
export function isSwapped(entry: number): boolean {
  return entry !== 0 && !(entry & PTE_V);
}

/** An entry's eight flags as letters, highest first: `-A-U--RV`. */
export function formatEntry(entry: number): string {
  return [..."DAGUXWRV"].map((letter, index) => entry & (0x80 >> index) ? letter : "-").join("");
}
