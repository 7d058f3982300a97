// What the kernel does for the waiters of a thread that ends: it marks the robust mutexes that the
// thread held, and clears the word that `pthread_join` waits on.

import { FUTEX_OWNER_DIED, FUTEX_TID_MASK, FUTEX_WAITERS } from "../../abi/futex.ts";
import { Layout } from "../../abi/layout.ts";
import { POINTER } from "../../abi/structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readStruct } from "../../mm/user_copy.ts";
import type { FutexQueues } from "./queues.ts";
import { atomically, identify, readWord, writeWord } from "./word.ts";

/** The head of a thread's circular list of held mutexes. Each one's word lies `offset` from its link. */
export const ROBUST_HEAD: Layout<{ first: number; offset: number; pending: number }> = new Layout(
  24,
  {
    first: [0, "u64"],
    offset: [8, "i64"],
    pending: [16, "u64"],
  },
);

/** The list is the program's, and may never end. */
const MAX_LINKS = 2048;

/** Gives up each mutex on the list at `head`. */
export function releaseRobustList(queues: FutexQueues, thread: Thread, head: number): void {
  const { space } = thread;
  const list = atomically(space, () => readStruct(space, head, ROBUST_HEAD));
  if (typeof list === "number") return;
  const release = (pointer: number, isPending: boolean): void => {
    const address = untagged(pointer) + list.offset;
    // The waiters of a priority-inheritance mutex are not woken here: one is handed the mutex.
    if (markOwnerDead(thread, address, isPending) && pointer === untagged(pointer)) {
      wakeOne(queues, space, address);
    }
  };
  for (let link = list.first, left = MAX_LINKS; untagged(link) !== head && left > 0; left--) {
    const next = atomically(space, () => readStruct(space, untagged(link), POINTER));
    if (untagged(link) !== untagged(list.pending)) release(link, false);
    if (typeof next === "number") return;
    link = next.value;
  }
  if (untagged(list.pending) !== 0) release(list.pending, true);
}

/** Tells whoever shares the thread's memory that it has gone. */
export function clearTid(queues: FutexQueues, { space, tidAddress }: Thread): void {
  if (tidAddress === 0 || space.users === 1) return;
  writeWord({ space, address: tidAddress }, 0);
  wakeOne(queues, space, tidAddress);
}

/** A pointer's lowest bit marks a priority-inheritance mutex. */
function untagged(pointer: number): number {
  return pointer - pointer % 2;
}

/** Marks a mutex if the thread holds it. Returns whether a waiter may need waking. */
function markOwnerDead({ space, tid }: Thread, address: number, isPending: boolean): boolean {
  const value = readWord({ space, address });
  if (value < 0) return false;
  const owner = value & FUTEX_TID_MASK;
  // It may have died between unlocking a mutex and waking a waiter.
  if (owner !== tid) return isPending && owner === 0;
  writeWord({ space, address }, value & FUTEX_WAITERS | FUTEX_OWNER_DIED);
  return (value & FUTEX_WAITERS) !== 0;
}

function wakeOne(queues: FutexQueues, space: AddressSpace, address: number): void {
  const word = identify(space, address, false);
  if (typeof word !== "number") queues.wake(word, 1);
}
