// Who could end each wait of a deadlock, as far as the kernel knows. Who holds a mutex or a
// semaphore it does not know: that takes the run's story.

import type { Inode } from "../../../kernel/fs/inode.ts";
import { Pipe } from "../../../kernel/fs/pipe.ts";
import type { Kernel } from "../../../kernel/kernel.ts";
import type { Thread } from "../../../kernel/process/thread.ts";

/** How many threads one wait is said to be for. */
const MAX_AWAITED = 8;

/** A thread that waits for ever. */
export interface StuckThread {
  readonly tid: number;
  readonly awaits: readonly number[];
  /** Why it awaits those, where the wait's own words do not say. */
  readonly remark?: string;
}

/** For each end of each pipe, the threads that have it open. */
type PipeEnds = Record<"read" | "write", Map<Inode, number[]>>;

/** The threads of a kernel that has deadlocked. */
export function findStuckThreads(kernel: Kernel): StuckThread[] {
  const threads = kernel.living().flatMap(({ threads }) => threads);
  const ends = pipeEndsOf(threads);
  return threads.map((thread) =>
    atPipe(thread, ends) ?? { tid: thread.tid, awaits: awaitedBy(thread).slice(0, MAX_AWAITED) }
  );
}

function pipeEndsOf(threads: readonly Thread[]): PipeEnds {
  const ends: PipeEnds = { read: new Map(), write: new Map() };
  const add = (end: keyof PipeEnds, pipe: Inode, tid: number): void => {
    const holders = ends[end].get(pipe) ?? [];
    if (holders.length < MAX_AWAITED && !holders.includes(tid)) {
      ends[end].set(pipe, [...holders, tid]);
    }
  };
  for (const { tid, files } of threads) {
    for (const { inode, readable, writable } of files.openFiles()) {
      if (readable && inode instanceof Pipe) add("read", inode, tid);
      if (writable && inode instanceof Pipe) add("write", inode, tid);
    }
  }
  return ends;
}

function atPipe({ tid, call, files }: Thread, ends: PipeEnds): StuckThread | undefined {
  const name = call?.syscall?.name ?? "";
  if (!/^(read|write)v?$/.test(name)) return undefined;
  const end = name.startsWith("read") ? "write" : "read";
  const pipe = files.descriptors.get(Number(call!.words[0]))?.file.inode;
  const awaits = pipe && ends[end].get(pipe);
  const holders = awaits?.map((other) => `pid ${other}${other === tid ? " itself" : ""}`).join(
    " and ",
  );
  return awaits && { tid, awaits, remark: `the ${end} end is open in ${holders}` };
}

function awaitedBy({ process, wait, call }: Thread): number[] {
  if (call?.syscall?.name === "futex") {
    // A join waits on the word that the kernel clears when a thread ends.
    const joined = process.threads.find(({ tidAddress }) => tidAddress === Number(call.words[0]));
    if (joined) return [joined.tid];
  }
  if (wait?.reason === "any child") {
    return [...process.children].flatMap(({ threads }) => threads[0]?.tid ?? []);
  }
  // As in "child 3", or "a write lock on /tmp/file, held by pid 3 and pid 4".
  const named = /^child \d+|, held by (pid \d+( and )?)+$/.exec(wait?.reason ?? "")?.[0];
  return named?.match(/\d+/g)?.map(Number) ?? [];
}
