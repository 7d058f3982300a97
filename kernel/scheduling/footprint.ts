// What a step touches. Two steps whose footprints do not conflict have the same effect in either
// order, so a search needs to try only one of the orders.
//
// A kernel object goes by a name that is the same in every run, such as `semaphore 0 of set 3`.
// Saying too much only costs time. Saying too little hides bugs.

import type { AddressSpace } from "../../mm/address_space.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import type { Task } from "./chooser.ts";

/** What holds bytes, whatever address they are mapped at. Private pages are their address space's. */
export type Memory = MemoryObject | AddressSpace;

/** State that makes no conflict until a program is seen to look at it, since few ever do. */
export type HiddenState = "ignored signals" | "frames" | "last users" | "waiters";

/** The one thing that a call waits for: it goes on once `object` has as much as it needs. */
export interface Gate {
  readonly object: string;
  readonly has: number;
  readonly needs: number;
}

/** The footprint of the step under way. */
export interface Footprint {
  /** It depends on an object, and leaves it as it is. */
  reads(object: string): void;
  /** It may change an object. If that can be a `Gate`, `had` is how much it had before. */
  writes(object: string, had?: number): void;
  /** It changes an object in a way that commutes with other such changes, as counting does. */
  addsTo(object: string): void;
  /** It reads or changes bytes by another way than a copy to or from user memory. */
  covers(memory: Memory, start: number, end: number, access: "load" | "store"): void;
  /** It conflicts with every other step. */
  touchesAll(): void;
  /** Whether the program has been seen to look at some hidden state, in any run. */
  canTell(state: HiddenState): boolean;
  /** It looks at some. */
  looksAt(state: HiddenState): void;
  /** It has made a thread runnable, which was new, blocked or stopped. */
  enables(task: Task): void;
  /** It ends another thread, which could have run instead. */
  disables(task: Task): void;
  /** It sets or cancels a timer. A timer that fires is a step of its own, which starts here. */
  timer(change: "set" | "cancel" | "fire"): void;
}
