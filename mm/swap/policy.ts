// What a replacement policy is, and what it can see. The built-in ones and a module's are alike.

/** A page-table entry of a page that has been touched. */
export interface PageEntry {
  /** The process whose table has it. */
  readonly pid: number;
  /** The page's address there. */
  readonly address: number;
  /** The page's frame, if it is in RAM. */
  readonly frame?: number;
  /** Its slot, if it is in swap. */
  readonly swapSlot?: number;
  /** The A bit. */
  readonly isAccessed: boolean;
  /** The D bit. */
  readonly isDirty: boolean;
  /** All the flags, as `-A-U--RV`. */
  readonly bits: string;
}

/** The frames that hold user pages. Page tables and pipes are not among them. */
export interface ResidentFrames {
  /** How many there are. */
  readonly size: number;
  /** Goes through them in the order in which their pages came in. */
  [Symbol.iterator](): Iterator<number>;
  /** Whether its page must stay: it is locked, or the access under way needs it. */
  isPinned(frame: number): boolean;
  /** Whether any of its entries has the A bit, or the kernel has used it, as `read` does a file's. */
  isAccessed(frame: number): boolean;
  /** Clears all that. The MMU sets A again at the next access. */
  clearAccessed(frame: number): void;
  /** Whether evicting it takes a write: swap has no copy of it, or it has changed since. */
  isDirty(frame: number): boolean;
  /** The entries that point to it. A page of a file or of a segment may have none. */
  entries(frame: number): PageEntry[];
  /** A number for its page that no other page has, and that lasts while the page is in swap. */
  pageId(frame: number): number;
}

/** Decides which page leaves RAM when another needs its frame. */
export interface ReplacementPolicy {
  /** A page has come into a frame: a new one, or one from swap. */
  onLoad?(frame: number, frames: ResidentFrames): void;
  /** A frame's page is used. Of several uses in a row, some may be left out. With this method, binaries run much more slowly. */
  onReference?(frame: number, frames: ResidentFrames): void;
  /** A page has left its frame: it has been evicted, or nobody needs it any more. */
  onFree?(frame: number): void;
  /** Gives one of `frames` that is not pinned. It is asked only when there is one. */
  pickVictim(frames: ResidentFrames): number;
}
