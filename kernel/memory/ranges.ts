// A call's range can cover several mappings, parts of mappings, and holes between them.

import { ENOMEM } from "../../abi/errno.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { hasFlag, type Mapping } from "../../mm/mapping.ts";
import type { Range } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";

/** Acts on the part of a mapping that lies in a range. Returns 0 or a negated errno. */
export type PartAction = (mapping: Mapping, part: Range) => number;

/** A length in whole pages. As in Linux, one within a page of 2⁶⁴ wraps round to 0. */
export function pageAlign(length: number): number {
  return roundUp(length) % 2 ** 64;
}

/** Acts on each mapping in turn. An error or a hole ends that, and the earlier ones stay changed. */
export function untilHole(space: AddressSpace, { start, end }: Range, act: PartAction): number {
  // Each is looked up afresh, because an action can split and join mappings.
  for (let address = start; address < end;) {
    const mapping = space.mappings.at(address);
    if (!mapping) return -ENOMEM;
    const part = { start: address, end: Math.min(end, mapping.end) };
    const error = act(mapping, part);
    if (error) return error;
    address = part.end;
  }
  return 0;
}

/** Like `untilHole`, but it goes on past a hole, and gives `-ENOMEM` only at the end. */
export function acrossHoles(space: AddressSpace, { start, end }: Range, act: PartAction): number {
  let result = 0;
  for (let address = start; address < end;) {
    const mapping = space.mappings.atOrAbove(address);
    if (!mapping || mapping.start >= end) return -ENOMEM;
    if (mapping.start > address) result = -ENOMEM;
    const part = { start: Math.max(address, mapping.start), end: Math.min(end, mapping.end) };
    const error = act(mapping, part);
    if (error) return error;
    address = part.end;
  }
  return result;
}

/** How many bytes of a range are mapped; with `flag`, by mappings that have that flag. */
export function mappedBytes(space: AddressSpace, { start, end }: Range, flag?: number): number {
  let bytes = 0;
  for (const mapping of space.mappings.overlapping(start, end)) {
    if (flag !== undefined && !hasFlag(mapping, flag)) continue;
    bytes += Math.min(end, mapping.end) - Math.max(start, mapping.start);
  }
  return bytes;
}
