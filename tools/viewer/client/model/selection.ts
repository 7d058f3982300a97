// What the reader points at, and what that comes to at one step.

import { PAGE_SIZE } from "../../../../abi/mman.ts";
import type { Step } from "../viewed_run.ts";
import type { MachineState, Mapping, Page, SwappedPage } from "./machine_state.ts";

/** How many events back a page is looked for, when the current event concerns none. */
const REACH = 100;

/** An address of one process, whichever frame its page has at the time; or a frame. */
export type Selection = { pid: number; address: number } | { frame: number };

/** A selection, looked up in a state. Each part is there if it exists. */
export interface Selected {
  /** The start of the page, and how far into it the selection points. */
  place?: { pid: number; address: number };
  offset?: number;
  mapping?: Mapping;
  page?: Page;
  swapped?: SwappedPage;
  frame?: number;
}

/** The memory that a step concerns; or else the last that one did, of a process that still lives. */
export function pageInFocus(
  steps: readonly Step[],
  index: number,
  state: MachineState,
): Selection | undefined {
  const { place, transfer } = steps[index];
  if (transfer && !place) return { frame: transfer.frame };
  const living = new Set(state.processes.map(({ pid }) => pid));
  return steps.slice(Math.max(0, index - REACH), index + 1)
    .findLast(({ place }) => place && living.has(place.pid))?.place;
}

/** Looks a selection up. */
export function lookUp(selection: Selection | undefined, state: MachineState): Selected {
  if (!selection || "frame" in selection) return { ...selection };
  const offset = selection.address % PAGE_SIZE;
  const place = { pid: selection.pid, address: selection.address - offset };
  const mapping = state.processes.find(({ pid }) => pid === place.pid)?.mappings
    .find(({ start, end }) => start <= place.address && place.address < end);
  const isIt = ({ address }: { address: number }): boolean => address === place.address;
  const [page, swapped] = [mapping?.pages.find(isIt), mapping?.swapped.find(isIt)];
  return { place, offset: offset || undefined, mapping, page, swapped, frame: page?.frame };
}
