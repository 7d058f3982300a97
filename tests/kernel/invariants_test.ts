// Each invariant check really fires: these tests damage a live kernel, one way at a time.

import { assertEquals, assertThrows } from "@std/assert";
import { F_SEAL_WRITE, KernelPanic, PAGE_SIZE, PROT_WRITE, type Script } from "kernlet";
import { type Segment, segmentOf } from "../../ipc/shm/segments.ts";
import { checkInvariants } from "../../kernel/invariants.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { defineSyscall } from "../../kernel/traps/syscall.ts";
import { frameOf, PTE_W, PTE_X } from "../../mm/pte.ts";
import { bootKernel, runOn } from "../support/kernel.ts";
import { mapAt, page } from "../support/memory.ts";
import { idle } from "../support/scenario.ts";
import { attachNew } from "../support/segments.ts";

const [SEGMENT_PAGE, PRIVATE_PAGE] = [page(0), page(1)];

function entryAt({ space: { table } }: Thread, address: number): number {
  return table.read(table.walk(address / PAGE_SIZE));
}

function setEntry({ space: { table } }: Thread, address: number, entry: number): void {
  table.update(table.walk(address / PAGE_SIZE), address / PAGE_SIZE, entry);
}

function segment({ space }: Thread): Segment {
  return segmentOf(space.mappings.at(SEGMENT_PAGE)!)!;
}

/** What the panic must say, and the damage to a thread that has forked. */
const DAMAGE: Record<string, (thread: Thread) => unknown> = {
  "is leaked": ({ kernel }) => kernel.memory.frames.allocate(),
  "has a count of 3": (thread) =>
    thread.kernel.memory.frames.retain(frameOf(entryAt(thread, PRIVATE_PAGE))),
  "is free, but pid 2 has it as its root table": ({ kernel, space }) =>
    kernel.memory.frames.release(space.table.root),
  "has no mapping there": (thread) => setEntry(thread, page(2), entryAt(thread, PRIVATE_PAGE)),
  "more rights than its mapping": (thread) =>
    setEntry(thread, SEGMENT_PAGE, entryAt(thread, SEGMENT_PAGE) | PTE_X),
  "segment 0 has another there": (thread) =>
    setEntry(thread, SEGMENT_PAGE, entryAt(thread, PRIVATE_PAGE)),
  "private and writable": (thread) =>
    setEntry(thread, PRIVATE_PAGE, entryAt(thread, PRIVATE_PAGE) | PTE_W),
  "stale entry for 0x40001000": (thread) =>
    thread.kernel.memory.tlb.insert(
      thread.space.table.root,
      PRIVATE_PAGE / PAGE_SIZE,
      false,
      entryAt(thread, PRIVATE_PAGE) | PTE_W,
    ),
  "counts 4 users, but has 3": (thread) => segment(thread).memory.retain(),
  "shm_nattch 3, but 2": (thread) => segment(thread).nattch++,
  "counts 2 attachments, but has 1": (thread) => segment(thread).opened(thread.space),
  "counts 3 users, but has 2": ({ files }) => files.file(1)!.retain(),
  "is open, but freed": ({ kernel, files }) => {
    const { inode } = files.file(3)!;
    kernel.fs.made.delete(inode);
    inode.free();
  },
  "unread bytes in a page with no frame": ({ files }) =>
    files.file(3)!.inode.memory!.drop(0, Infinity),
  "1 signals are counted, but 0 are queued": ({ kernel }) => kernel.signalQuota.counts.set(0, 1),
  "pid 3 sleeps through a signal": ({ kernel }) =>
    kernel.threads.get(3)!.signals.isSignalled = true,
  "pid 3 is stopped inside a call": ({ kernel }) => kernel.threads.get(3)!.state = "stopped",
  "counts 1 names, but has 0": ({ kernel }) => kernel.fs.root.entries.delete("true"),
  "is sealed, but a mapping can write to it": ({ kernel, space }) => {
    const file = kernel.fs.root.entries.get("true");
    const region = {
      name: "",
      maxProtection: PROT_WRITE,
      shared: { object: file.memory, base: 0 },
    };
    space.map({ start: page(5), end: page(6), protection: 0, region });
    file.seals = F_SEAL_WRITE;
  },
  "the run queue disagrees": ({ kernel }) => kernel.scheduler.current = undefined,
};

for (const [message, damage] of Object.entries(DAMAGE)) {
  Deno.test(`the invariant check finds "${message}"`, () => {
    const sabotage = defineSyscall({
      name: "sched_yield",
      args: [],
      handler(thread) {
        checkInvariants(thread.kernel);
        damage(thread);
        assertThrows(() => checkInvariants(thread.kernel), KernelPanic, message);
        throw new Error("found");
      },
    });
    const script: Script = function* (sys) {
      yield* attachNew(sys);
      yield* mapAt(sys, PRIVATE_PAGE);
      yield* sys.store16(PRIVATE_PAGE - 1, 0);
      yield* sys.pipe([]);
      yield* sys.writeAll(4, "unread");
      yield* sys.fork(idle);
      yield* sys.sleep(1);
      yield* sys.sched_yield();
    };
    const kernel = bootKernel(() => ({ syscalls: [sabotage] }));
    assertEquals(assertThrows(() => runOn(kernel, script), Error).message, "found");
  });
}

Deno.test("every run ends with a check that all frames are free", () => {
  const kernel = bootKernel(({ memory }) => ({
    syscalls: [],
    shutDown: () => memory.frames.allocate(),
  }));
  assertThrows(() => runOn(kernel, function* () {}), KernelPanic, "is leaked");
});

Deno.test("checkEverySyscall checks after each call", () => {
  let checks = 0;
  const kernel = bootKernel(() => ({ syscalls: [], check: () => checks++ }));
  const status = runOn(kernel, function* (sys) {
    yield* sys.getpid();
    yield* sys.shmdt(0);
    return checks;
  });
  assertEquals(status, 2);
});
