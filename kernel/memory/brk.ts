import { ENOMEM } from "../../abi/errno.ts";
import { PAGE_SIZE, PROT_READ, PROT_WRITE } from "../../abi/mman.ts";
import { HEAP } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { mapWithinLimits } from "./map_within_limits.ts";
import { touchLayout, traceRemap } from "./touches.ts";

/** Moves the end of the heap. */
export const brk: Syscall = defineSyscall({
  name: "brk",
  args: [arg.address("address")],
  returns: "address",
  // The raw call has no errors: it returns the break, moved or not.
  fail: (_errno, _values, { space }) => space.heap.end,
  touches: touchLayout,
  handler(thread, requested): number {
    const { heap } = thread.space;
    const inRange = requested >= heap.start && requested < USER_END;
    if (inRange && resizeHeap(thread, roundUp(heap.end), roundUp(requested)) === 0) {
      heap.end = requested;
    }
    return heap.end;
  },
});

function resizeHeap(thread: Thread, oldEnd: number, end: number): number {
  if (end === oldEnd) return 0;
  if (end < oldEnd) {
    traceRemap(thread, { start: end, end: oldEnd });
    return thread.space.unmap(end, oldEnd);
  }
  // Linux keeps a free page between the heap and the next mapping.
  if (end + PAGE_SIZE > thread.space.endOfRoom(oldEnd)) return -ENOMEM;
  return mapWithinLimits(thread, {
    start: oldEnd,
    end,
    protection: PROT_READ | PROT_WRITE,
    region: HEAP,
  }, { reserve: true });
}
