// futex_waitv: sleep on several words at once.

import { EINTR, EINVAL, ETIMEDOUT } from "../../abi/errno.ts";
import { FUTEX_BITSET_MATCH_ANY, FUTEX_PRIVATE_FLAG } from "../../abi/futex.ts";
import { Layout } from "../../abi/layout.ts";
import { CLOCK_MONOTONIC, CLOCK_REALTIME } from "../../abi/time.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { type Blocking, ERESTARTSYS } from "../../kernel/scheduling/wait.ts";
import { CLOCK } from "../../kernel/time/clock_ids.ts";
import type { Deadline } from "../../kernel/time/timer_heap.ts";
import { readTime, toDeadline } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { lack } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { type FutexQueues, sleepName } from "./queues.ts";
import { compare, type FutexWord, identify, nameOfWord } from "./word.ts";

/** `struct futex_waitv`. */
const ENTRY = new Layout<{ expected: number; address: number; flags: number; reserved: number }>(
  24,
  {
    expected: [0, "u64"],
    address: [8, "u64"],
    flags: [16, "u32"],
    reserved: [20, "u32"],
  },
);
const MAX_ENTRIES = 128;
/** In an entry's flags: the one size of word that Linux has, and the bits for machines with several nodes. */
const [FUTEX2_SIZE_U32, FUTEX2_NUMA, FUTEX2_MPOL] = [2, 4, 8];

/** A word to wait on, and what it must hold. */
interface Entry {
  readonly word: FutexWord;
  readonly expected: number;
}

/** Returns the index of a word that was woken. The timeout is a time on `clock`. */
export function futexWaitv(queues: FutexQueues): Syscall {
  return defineSyscall({
    name: "futex_waitv",
    args: [arg.address("words"), arg.id("count"), arg.int("flags"), arg.address("timeout"), CLOCK],
    transientErrors: [EINTR],
    unsupported: "`FUTEX2_NUMA` and `FUTEX2_MPOL`: `EINVAL`.",
    touches: (footprint, _values, thread) => footprint.writes(sleepName(thread)),
    handler(thread, array, count, flags, timeout, clock): number | Blocking {
      if (flags !== 0 || array === 0 || count === 0 || count > MAX_ENTRIES) return -EINVAL;
      if (timeout !== 0 && clock !== CLOCK_REALTIME && clock !== CLOCK_MONOTONIC) return -EINVAL;
      const time = timeout === 0 ? undefined : readTime(thread.space, timeout);
      if (typeof time === "number") return time;
      const entries = readEntries(thread, array, count);
      if (typeof entries === "number") return entries;
      for (const { word, expected } of entries) {
        const error = compare(word, expected);
        if (error) return error;
      }
      return sleep(
        queues,
        thread,
        entries.map(({ word }) => word),
        time && toDeadline(clock, time),
      );
    },
  });
}

function readEntries(thread: Thread, array: number, count: number): Entry[] | number {
  const entries: Entry[] = [];
  while (entries.length < count) {
    const entry = readStruct(thread.space, array + entries.length * ENTRY.size, ENTRY);
    if (typeof entry === "number") return entry;
    const { expected, address, flags, reserved } = entry;
    if (flags & FUTEX2_NUMA) return lack(thread, EINVAL, "FUTEX2_NUMA");
    if (flags & FUTEX2_MPOL) return lack(thread, EINVAL, "FUTEX2_MPOL");
    if (
      (flags & ~FUTEX_PRIVATE_FLAG) !== FUTEX2_SIZE_U32 || reserved !== 0 || expected >= 2 ** 32
    ) return -EINVAL;
    const word = identify(thread.space, address, (flags & FUTEX_PRIVATE_FLAG) !== 0);
    if (typeof word === "number") return word;
    entries.push({ word, expected });
  }
  return entries;
}

function* sleep(
  queues: FutexQueues,
  thread: Thread,
  words: FutexWord[],
  deadline: Deadline | undefined,
): Blocking {
  const sleepers = words.map((word) =>
    queues.add({ thread, word, bitset: FUTEX_BITSET_MATCH_ANY })
  );
  const wakeup = yield {
    get reason(): string {
      const others = words.length > 1 ? `, or on ${words.length - 1} more` : "";
      return `a wake on the futex at ${nameOfWord(thread, words[0])}${others}`;
    },
    deadline,
  };
  const woken = sleepers.map((sleeper) => queues.remove(sleeper)).lastIndexOf(false);
  return woken >= 0 ? woken : wakeup === "timed out" ? -ETIMEDOUT : -ERESTARTSYS;
}
