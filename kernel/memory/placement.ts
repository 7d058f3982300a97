// Where a new mapping may go, and what to tell a person when it may not.

import { EINVAL, ENOMEM } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { type AddressSpace, USER_START } from "../../mm/address_space.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundDown } from "../../mm/ram.ts";
import type { Thread } from "../process/thread.ts";
import { refuse } from "../traps/refusal.ts";

/** The reason for refusing an address that is too low or too high. */
export const OUTSIDE_USER_SPACE: string = `the range is outside user space, ${hex(USER_START)} to ${
  hex(USER_END)
}`;
/** The reason when `pickAddress` finds nothing. */
export const NO_GAP = "the address space has no gap of that length";

/** The address that was hinted at, if there is room there, or else any other; or `-ENOMEM`. */
export function placeNear(thread: Thread, hint: number, length: number): number {
  const { space } = thread;
  const start = Math.max(roundDown(hint), USER_START);
  if (hint >= PAGE_SIZE && start + length <= space.endOfRoom(start)) return start;
  return space.pickAddress(length) ?? refuse(thread, ENOMEM, NO_GAP);
}

/** What is in the way of a range, if anything is. */
export function whyTaken(space: AddressSpace, start: number, end: number): string | undefined {
  const other = space.mappings.atOrAbove(start);
  if (!other || other.start >= end) return undefined;
  return `the range overlaps ${other.region.name}, at ${hex(other.start)}`;
}

/** Fails because an argument, such as "the offset", is not on a page boundary. */
export function refuseUnaligned(thread: Thread, argument: string): number {
  return refuse(thread, EINVAL, `${argument} is not a multiple of the page size, ${PAGE_SIZE}`);
}
