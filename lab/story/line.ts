// A line that a story might have, with what is needed to judge whether it matters.

import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { SeenAccess } from "./happenings.ts";

/** Some bytes of a memory, or all of an object such as a lock. */
export interface Touch {
  readonly object: number | string;
  start: number;
  end: number;
  readonly changes: boolean;
  /** Who touches them. One party never conflicts with itself. See `partyOf`. */
  readonly party: number;
}

/** The moment of a line about how things stand when the run is over. */
export const AT_THE_END = -1;

/** A line, before the story is cut down. */
export interface Line {
  /** The happening at which its thread stood at the right place. */
  readonly moment: number;
  readonly pid: number;
  /** In a binary, the program's instruction that is responsible. */
  readonly site?: number;
  what: string;
  readonly kind:
    /** To memory; to a lock, a semaphore or a queue; and what is told only if nothing else explains a preemption. */
    | "access"
    | "sync"
    | "aside"
    /** A thread is stopped in mid-course: by the search, at the end of its turn, or by a signal. */
    | "preemption"
    | "turn over"
    | "signal"
    /** A fault, a timer, a signal being sent. */
    | "upset"
    /** A process ends badly, or a thread waits for ever. */
    | "end";
  touch?: Touch;
  /** Set if it tells of the start of a wait. */
  isWait?: boolean;
  /** For an access, the keys of the locks that its thread held. */
  locks?: readonly string[];
  /** Set if it may be the C library's own business: as its function's name suggests, or since that has none. */
  doubt?: "likely" | "nameless";
  /** How many times it happened in a row, alone or as part of a loop. */
  times: number;
  /** How many lines before it were dropped to save memory. */
  dropped: number;
}

/** What a narrator says of a happening. */
export type Remark = Pick<Line, "what" | "kind" | "touch" | "isWait" | "doubt">;

/** A handler is a party apart from its thread. A stack's owners are one, since they use it in turn. */
export function partyOf({ onOwnStack, inHandler }: SeenAccess, { tid }: Task): number {
  return inHandler ? -tid : onOwnStack ? 0 : tid;
}

/** A thread's use of a whole object. */
export function useOf(object: string, party: number): Touch {
  return { object, start: 0, end: 1, changes: true, party };
}

/** Whether the order of two touches can matter. */
export function conflict(one: Touch | undefined, other: Touch | undefined): boolean {
  return !!one && !!other && one.object === other.object && one.party !== other.party &&
    (one.changes || other.changes) && one.start < other.end && other.start < one.end;
}
