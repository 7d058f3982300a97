// The C library's synchronisation objects that a run has been seen to use, by where they lie.

import { nameOfPlace } from "../../kernel/report/access.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import { placeOf } from "../../kernel/scheduling/tracer.ts";
import type { Primitive } from "./library_calls.ts";
import type { Resource } from "./waits.ts";

/** How many bytes of each kind its functions wait at or change atomically, in glibc; and its name. */
const KINDS: Readonly<Record<Primitive, { size: number; noun: string }>> = {
  mutex: { size: 4, noun: "mutex" },
  rwlock: { size: 56, noun: "rwlock" },
  condition: { size: 48, noun: "condition variable" },
  semaphore: { size: 8, noun: "semaphore" },
  barrier: { size: 20, noun: "barrier" },
};

/** One of them. */
export interface SyncObject extends Resource {
  /** Set for a word that only looks like a mutex, in a binary without names. */
  readonly isGuess: boolean;
  /** A semaphore's value, or how many writers hold an rwlock. */
  value: number;
}

/** Finds an object by any address inside it. */
export class SyncObjects {
  readonly #byWord = new Map<string, SyncObject>();

  at(task: Task, address: number, kind: Primitive): SyncObject | undefined {
    return this.#byWord.get(`${kind} ${keyOf(task, address)}`);
  }

  /** If there is none yet, one starts at the address. */
  get(task: Task, address: number, kind: Primitive, isGuess: boolean = false): SyncObject {
    const known = this.at(task, address, kind);
    if (known) return known;
    const name = task.context.variableAt?.(address) ??
      `the ${KINDS[kind].noun} at ${nameOfPlace(task, address)}`;
    const object = { key: keyOf(task, address), name, holders: new Set<Task>(), isGuess, value: 0 };
    for (const key of keysOf(task, address, kind)) this.#byWord.set(`${kind} ${key}`, object);
    return object;
  }
}

/** A word's key, which is the same in every process that shares it. */
export function keyOf({ space }: Task, address: number): string {
  const { memory, offset } = placeOf(space, address);
  return `${memory.id}+${offset}`;
}

/** The keys of all the words of an object that starts at an address. */
export function keysOf(task: Task, address: number, kind: Primitive): string[] {
  return Array.from({ length: KINDS[kind].size / 4 }, (_, word) => keyOf(task, address + 4 * word));
}
