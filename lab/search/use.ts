// One item of a step's footprint. It is plain data, so it can go to a worker.

/** Reads commute with reads, and additions with additions. */
export type Mode = "read" | "write" | "add";

/** A step's use of a kernel object, or of some bytes. */
export interface Use {
  /** A kernel object's name, or a memory's id. */
  readonly object: string | number;
  /** The bytes of a memory. A kernel object has just byte 0. */
  readonly start: number;
  readonly end: number;
  readonly mode: Mode;
  /** For a write to a gate's object, how much it had before, if that is known. */
  readonly had: number | undefined;
}

/** A use of a kernel object. */
export function useOf(object: string, mode: Mode, had?: number): Use {
  return { object, start: 0, end: 1, mode, had };
}

/** Whether the order of two uses can matter. */
export function conflict(one: Use, other: Use): boolean {
  return (one.mode === "write" || one.mode !== other.mode) && one.start < other.end &&
    other.start < one.end && one.object === other.object;
}
