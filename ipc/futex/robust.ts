// What the kernel does for the waiters of a thread that ends: it marks the robust mutexes that the
// thread held, and clears the word that `pthread_join` waits on.

import { Layout } from "../../abi/layout.ts";
import { POINTER, UINT32 } from "../../abi/structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { type FutexQueues, identify } from "./queues.ts";

/** The head of a thread's circular list of held mutexes. Each one's word lies `offset` from its link. */
export const ROBUST_HEAD: Layout<{ first: number; offset: number; pending: number }> = new Layout(
  24,
  {
    first: [0, "u64"],
    offset: [8, "i64"],
    pending: [16, "u64"],
  },
);

const WAITERS = 0x8000_0000;
const OWNER_DIED = 0x4000_0000;
const OWNER = 0x3fff_ffff;
/** The list is the program's, and may never end. */
const MAX_LINKS = 2048;

/** Gives up each mutex on the list at `head`. */
export function releaseRobustList(queues: FutexQueues, thread: Thread, head: number): void {
  const list = readStruct(thread.space, head, ROBUST_HEAD);
  if (typeof list === "number") return;
  // A pointer's lowest bit marks priority inheritance.
  const untagged = (pointer: number): number => pointer - pointer % 2;
  const pending = untagged(list.pending);
  for (let link = untagged(list.first), left = MAX_LINKS; link !== head && left > 0; left--) {
    const next = readStruct(thread.space, link, POINTER);
    if (link !== pending) release(queues, thread, link + list.offset, false);
    if (typeof next === "number") return;
    link = untagged(next.value);
  }
  if (pending !== 0) release(queues, thread, pending + list.offset, true);
}

/** Tells whoever shares the thread's memory that it has gone. */
export function clearTid(queues: FutexQueues, { space, tidAddress }: Thread): void {
  if (tidAddress === 0 || space.users === 1) return;
  copyOut(space, tidAddress, UINT32.encode({ value: 0 }));
  wakeOne(queues, space, tidAddress);
}

function release(
  queues: FutexQueues,
  { space, tid }: Thread,
  address: number,
  isPending: boolean,
): void {
  const word = readStruct(space, address, UINT32);
  if (typeof word === "number") return;
  const owner = word.value & OWNER;
  if (owner === tid) {
    copyOut(space, address, UINT32.encode({ value: (word.value & WAITERS) | OWNER_DIED }));
  }
  // It may have died between unlocking a mutex and waking a waiter.
  if (owner === tid ? word.value & WAITERS : isPending && owner === 0) {
    wakeOne(queues, space, address);
  }
}

function wakeOne(queues: FutexQueues, space: AddressSpace, address: number): void {
  const key = identify(space, address, false);
  if (typeof key !== "number") queues.wake(key, 1);
}
