// Moves pages to other addresses. No byte is copied: the page-table entries move, and the frames stay.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import {
  alike,
  ANONYMOUS,
  type Backing,
  HEAP,
  type Mapping,
  type Region,
} from "../../mm/mapping.ts";
import { NO_SLOT, type Range } from "../../mm/page_table.ts";

/**
 * Maps the free range `to` like the mapping that holds `from`, and hands it the pages of `from`,
 * which stays mapped. Gives false, and leaves `to` free, if RAM has no room for page tables.
 */
export function moveMapping(space: AddressSpace, from: Range, to: Range): boolean {
  const { table } = space;
  const mapping = space.mappings.at(from.start)!;
  const distance = to.start - from.start;
  add(space, { ...mapping, ...to, region: shifted(mapping.region, distance) });
  const moves: { slot: number; page: number; newSlot: number }[] = [];
  // Every table is made before any entry moves, because making one can fail.
  table.visit(from.start, from.end, (slot, page, level) => {
    if (level > 0) return;
    moves.push({ slot, page, newSlot: table.walk(page + distance / PAGE_SIZE, true) });
  });
  if (moves.some(({ newSlot }) => newSlot === NO_SLOT)) {
    space.unmap(to.start, to.end);
    return false;
  }
  for (const { slot, page, newSlot } of moves) {
    table.update(newSlot, page + distance / PAGE_SIZE, table.read(slot));
    table.update(slot, page, 0);
  }
  return true;
}

/** A region that shows the same memory at other addresses. */
function shifted(region: Region, distance: number): Region {
  const { shared, original, source = region } = region;
  const shift = ({ object, base }: Backing): Backing => ({ object, base: base + distance });
  if (shared) return { ...region, source, shared: shift(shared) };
  if (original) return { ...region, source, original: shift(original) };
  return region === HEAP ? ANONYMOUS : region;
}

/** A piece that continues its neighbour extends that, so a segment counts no new attachment. */
function add(space: AddressSpace, piece: Mapping): void {
  const { start, end } = piece;
  const [lower, upper] = [space.mappings.at(start - 1), space.mappings.at(end)];
  if (lower && alike(lower, piece)) space.extend(lower, { end });
  else if (upper && alike(upper, piece)) space.extend(upper, { start });
  else space.map(piece);
}
