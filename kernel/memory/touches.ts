// What a change to an address space tells a tracer.

import type { AddressSpace } from "../../mm/address_space.ts";
import type { Range } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";

/** Which addresses of a space are free. */
export function layoutName({ id }: AddressSpace): string {
  return `layout of space ${id}`;
}

/** The `touches` of a call that takes or frees addresses. */
export function touchLayout(footprint: Footprint, _values: unknown, { space }: Thread): void {
  footprint.writes(layoutName(space));
}

/** A range is about to be mapped, unmapped, wiped or protected. To other threads that is a store. */
export function traceRemap(
  { kernel, space }: Thread,
  { start, end }: Range,
  keepsContents: boolean = false,
): void {
  const { tracer, footprint } = kernel;
  if (!tracer || start >= end) return;
  const mappings = space.mappings.overlapping(start, end);
  const isShared = mappings.length > 0 && mappings.every(({ region }) => region.shared);
  if (!isShared) tracer.remap(space, start, end, keepsContents);
  if (!footprint || !space.hasHadThreads) return;
  footprint.covers(space, start, end, "store");
  for (const { region: { shared }, ...mapping } of mappings) {
    if (!shared) continue;
    const [from, to] = [Math.max(start, mapping.start), Math.min(end, mapping.end)];
    footprint.covers(shared.object, from - shared.base, to - shared.base, "store");
  }
}

/** The `touches` of a call that looks at the mappings of a range, and frees no address. */
export function touchRange(
  footprint: Footprint,
  [start, length]: number[],
  { space }: Thread,
): void {
  if (space.hasHadThreads) footprint.covers(space, start, start + roundUp(length), "load");
}
