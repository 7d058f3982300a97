// What each thread is waiting for, so that a deadlock can be told as it stands at the end.

import type { Task } from "../../kernel/scheduling/chooser.ts";
import { type Remark, useOf } from "./line.ts";

/** How many of a thread's locks are remembered. */
const MAX_HELD = 16;

/** Something that threads wait for, and that some of them may hold. */
export interface Resource {
  /** The same in every process that shares it. */
  readonly key: string;
  readonly name: string;
  readonly holders: Set<Task>;
  /** Set for a semaphore that has been seen to count or to signal, and so has no holder. */
  isNoLock?: boolean;
}

/** A semaphore is held like a lock for as long as each lowering empties it, and the same thread raises it. */
export function noteSemaphoreUse(
  semaphore: Resource,
  task: Task,
  change: number,
  canBeLock: boolean,
): void {
  const { holders } = semaphore;
  const isLockLike = change < 0 ? canBeLock && holders.size === 0 : holders.has(task);
  semaphore.isNoLock ||= !isLockLike;
  holders.clear();
  if (change < 0 && !semaphore.isNoLock) holders.add(task);
}

/** A wait, such as "waits for m". */
export interface Wait {
  readonly words: string;
  readonly resource?: Resource;
}

/** A wait in words, with who holds the resource now. */
export function describeWait(
  { words, resource }: Wait,
  waiter: number,
  hasEnded: (task: Task) => boolean = (task) => task.hasEnded,
): string {
  const holders = [...resource?.holders ?? []].map((task) =>
    task.tid === waiter ? "itself" : `pid ${task.tid}${hasEnded(task) ? ", which has ended" : ""}`
  );
  if (holders.length > 3) holders.splice(2, Infinity, `${holders.length - 2} more`);
  return holders.length > 0 ? `${words}, held by ${holders.join(" and ")}` : words;
}

/** The waits that have begun and not ended, by thread. */
export class Waits extends Map<number, Wait> {
  readonly #held = new Map<number, readonly string[]>();

  /** The keys of the locks that a thread holds. */
  heldBy({ tid }: Task): readonly string[] {
    return this.#held.get(tid) ?? [];
  }

  /** Notes a wait, and gives its line unless the thread was in that wait already. */
  begin({ tid }: Task, words: string, resource?: Resource): Remark | undefined {
    if (this.get(tid)?.words === words) return undefined;
    this.set(tid, { words, resource });
    const touch = resource && useOf(resource.key, tid);
    return { kind: "sync", what: describeWait({ words, resource }, tid), touch, isWait: true };
  }

  /** The line for something that a thread does to a resource. It is then waiting no longer. */
  act(task: Task, what: string, resource: Resource): Remark {
    const { tid } = task;
    const others = this.heldBy(task).filter((key) => key !== resource.key).slice(-MAX_HELD);
    this.#held.set(tid, resource.holders.has(task) ? [...others, resource.key] : others);
    this.delete(tid);
    return { kind: "sync", what, touch: useOf(resource.key, tid) };
  }
}
