// Each invariant check really fires: these tests damage a live kernel, one way at a time.

import { assertEquals, assertThrows } from "@std/assert";
import { KernelPanic, PAGE_SIZE, type Script } from "kernlet";
import { type Segment, segmentOf } from "../../ipc/shm/segments.ts";
import { checkInvariants } from "../../kernel/invariants.ts";
import type { Process } from "../../kernel/process/process.ts";
import { defineSyscall } from "../../kernel/traps/syscall.ts";
import { frameOf, PTE_W, PTE_X } from "../../mm/pte.ts";
import { bootKernel, runOn } from "../support/kernel.ts";
import { mapAt, page } from "../support/memory.ts";
import { idle } from "../support/scenario.ts";
import { attachNew } from "../support/segments.ts";

const [SEGMENT_PAGE, PRIVATE_PAGE] = [page(0), page(1)];

function entryAt({ space: { table } }: Process, address: number): number {
  return table.read(table.walk(address / PAGE_SIZE));
}

function setEntry({ space: { table } }: Process, address: number, entry: number): void {
  table.update(table.walk(address / PAGE_SIZE), address / PAGE_SIZE, entry);
}

function segment({ space }: Process): Segment {
  return segmentOf(space.mappings.at(SEGMENT_PAGE)!)!;
}

/** What the panic must say, and the damage to a process that has forked. */
const DAMAGE: Record<string, (process: Process) => unknown> = {
  "is leaked": ({ kernel }) => kernel.memory.frames.allocate(),
  "has a count of 3": (process) =>
    process.kernel.memory.frames.retain(frameOf(entryAt(process, PRIVATE_PAGE))),
  "is free, but pid 2 has it as its root table": ({ kernel, space }) =>
    kernel.memory.frames.release(space.table.root),
  "has no mapping there": (process) => setEntry(process, page(2), entryAt(process, PRIVATE_PAGE)),
  "more rights than its mapping": (process) =>
    setEntry(process, SEGMENT_PAGE, entryAt(process, SEGMENT_PAGE) | PTE_X),
  "segment 0 has another there": (process) =>
    setEntry(process, SEGMENT_PAGE, entryAt(process, PRIVATE_PAGE)),
  "private and writable": (process) =>
    setEntry(process, PRIVATE_PAGE, entryAt(process, PRIVATE_PAGE) | PTE_W),
  "stale entry for 0x40001000": (process) =>
    process.kernel.memory.tlb.insert(
      process.space.table.root,
      PRIVATE_PAGE / PAGE_SIZE,
      entryAt(process, PRIVATE_PAGE) | PTE_W,
    ),
  "counts 4 users, but has 3": (process) => segment(process).memory.retain(),
  "shm_nattch 3, but 2": (process) => segment(process).nattch++,
  "counts 2 attachments, but has 1": (process) => segment(process).opened(process.space),
  "counts 3 descriptors, but has 2": ({ files }) => files.file(1)!.descriptors++,
  "the run queue disagrees": ({ kernel }) => kernel.scheduler.ready.pop(),
};

for (const [message, damage] of Object.entries(DAMAGE)) {
  Deno.test(`the invariant check finds "${message}"`, () => {
    const sabotage = defineSyscall({
      name: "sched_yield",
      args: [],
      handler(process) {
        checkInvariants(process.kernel);
        damage(process);
        assertThrows(() => checkInvariants(process.kernel), KernelPanic, message);
        throw new Error("found");
      },
    });
    const script: Script = function* (sys) {
      yield* attachNew(sys);
      yield* mapAt(sys, PRIVATE_PAGE);
      yield* sys.store16(PRIVATE_PAGE - 1, 0);
      yield* sys.fork(idle);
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
