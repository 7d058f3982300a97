// What a module's syscall can do to the kernel. This is all of the kernel that is public.

import type { PageEntry } from "../../mm/swap/policy.ts";

/** A segment's state at one moment. */
export interface SegmentInfo {
  /** Its id. */
  readonly id: number;
  /** Its size in bytes, rounded up to whole pages. */
  readonly length: number;
  /** Its permission bits. */
  readonly mode: number;
  /** Its owner. */
  readonly uid: number;
  /** Its owner's group. */
  readonly gid: number;
  /** Its creator. */
  readonly cuid: number;
  /** Its creator's group. */
  readonly cgid: number;
}

/** A range for `Caller.map`. */
export interface MapRequest {
  /** A multiple of the page size. */
  start: number;
  /** In bytes; a multiple of the page size too. */
  length: number;
  /** `PROT_` bits. */
  protection: number;
  /** The most that `mprotect` may allow later. The default is everything. */
  maxProtection?: number;
  /** Whose pages to map. Without it they are private, and start as zeros. */
  segment?: SegmentInfo;
  /** Makes it count in the segment's `shm_nattch` and times, and lets `shmdt` find it. */
  isAttachment?: boolean;
}

/** The thread that has made a syscall. Every failure is a negated errno. */
export interface Caller {
  /** Its process. */
  readonly pid: number;
  /** Its own id. */
  readonly tid: number;
  /** Its effective user. */
  readonly uid: number;
  /** Its effective group, and then its other groups. */
  readonly groups: readonly number[];
  /** How many frames of RAM are free. */
  readonly freeFrames: number;
  /** `shmlba` and `shmseg`, and how many attachments the process has. */
  readonly shm: { alignment: number; maxAttachments: number; attachments: number };

  /** Fills `bytes` from its memory, through the MMU. Returns 0 or fails. */
  copyIn(address: number, bytes: Uint8Array): number;
  /** Writes to its memory, through the MMU. Returns 0 or fails. */
  copyOut(address: number, bytes: Uint8Array): number;
  /** The page-table entry for an address, if its page has been touched. Reading it changes nothing. */
  pageEntry(address: number): PageEntry | undefined;
  /** The segment with an id, unless that is unknown or stale. */
  findSegment(id: number): SegmentInfo | undefined;
  /** Whether nothing is mapped in a range. */
  isFree(start: number, length: number): boolean;
  /** A free address for a mapping, if there is one. */
  pickAddress(length: number, alignment?: number): number | undefined;
  /** Maps a range between `USER_START` and `USER_END`, over whatever was there. Returns 0 or fails. */
  map(request: MapRequest): number;
  /** Unmaps such a range. Returns 0 or fails. */
  unmap(start: number, length: number): number;
  /**
   * With `yield*`: sleeps until someone calls `wake` with the same channel, which is any object.
   * Gives false if a signal came first, and the handler must then return. `reason` completes "waits
   * for …".
   */
  sleep(channel: object, reason: string): Generator<unknown, boolean, never>;
  /** Wakes all who sleep on a channel. */
  wake(channel: object): void;
  /** With `yield*`: runs the call that this one replaces. */
  original(...args: number[]): Generator<unknown, number, never>;
}
