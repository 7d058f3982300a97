import type { Thread } from "../../kernel/process/thread.ts";
import type { Deadline } from "../../kernel/time/timer_heap.ts";
import type { Access } from "../../mm/mmu.ts";
import { type FutexWord, identify } from "./word.ts";

/** The arguments of one `futex` call. What they mean depends on its command. */
export interface FutexRequest {
  readonly thread: Thread;
  readonly isPrivate: boolean;
  readonly address: number;
  readonly otherAddress: number;
  /** The value to expect in a wait; otherwise how many to wake. */
  readonly value: number;
  /** For the commands that wait. */
  readonly deadline: Deadline | undefined;
  /** For the others, the timeout's place holds a second count. */
  readonly otherCount: number;
  /** A bitset, the value that a requeue expects, or the operation of `FUTEX_WAKE_OP`. */
  readonly last: number;
}

/** The first word of a request, or a negated errno. */
export function firstWord(
  { thread, address, isPrivate }: FutexRequest,
  access?: Access,
): FutexWord | number {
  return identify(thread.space, address, isPrivate, access);
}

/** Both its words, or a negated errno. `access` is what the kernel will do to the second. */
export function bothWords(request: FutexRequest, access?: Access): [FutexWord, FutexWord] | number {
  const word = firstWord(request);
  if (typeof word === "number") return word;
  const other = identify(word.space, request.otherAddress, word.isPrivate, access);
  return typeof other === "number" ? other : [word, other];
}
