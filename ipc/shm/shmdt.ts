import { EINVAL } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { touchLayout, traceRemap } from "../../kernel/memory/touches.ts";
import { address } from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { linesUp, type Mapping } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { segmentOf } from "./segments.ts";

/** `shmdt`: removes every piece that is left of the attachment whose base is an address. */
export const shmdt: Syscall = defineSyscall({
  name: "shmdt",
  args: [address("address")],
  touches: touchLayout,
  handler(thread, base): number {
    const { space } = thread;
    const attachedHere = (mapping: Mapping): boolean =>
      segmentOf(mapping) !== undefined && mapping.region.shared?.base === base;
    // The base page may have been unmapped, and then the first piece is somewhere above.
    const atBase = space.mappings.at(base);
    const first = atBase && attachedHere(atBase)
      ? atBase
      : space.mappings.overlapping(base, USER_END).find(attachedHere);
    if (!first) return -EINVAL;

    const end = base + segmentOf(first)!.pages * PAGE_SIZE;
    traceRemap(thread, first);
    space.unmap(first.start, first.end);
    if (first.end >= end) return 0;
    for (const piece of space.mappings.overlapping(first.end, end)) {
      // As in Linux, a later piece stays if `mremap` has made it reach past the segment's end.
      if (piece.end > end || !linesUp(piece.region, first.region)) continue;
      traceRemap(thread, piece);
      space.unmap(piece.start, piece.end);
    }
    return 0;
  },
});
