// What the reader points at, and what that comes to at one step.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { MachineState, Mapping, Page, Process } from "./machine_state.ts";
import type { Step } from "./recording.ts";

/** A page of one process, whichever frame it has at the time; or a frame. */
export type Selection = { pid: number; address: number } | { frame: number };

/** A selection, looked up in a state. Each part is there if it exists. */
export interface Selected {
  place?: { pid: number; address: number };
  mapping?: Mapping;
  page?: Page;
  frame?: number;
}

/** The page that an event concerns. */
export function pageOfStep(
  { pid, process = pid, address }: Step,
  state: MachineState,
): Selection | undefined {
  if (address === undefined || !state.processes.some(({ pid }) => pid === process)) {
    return undefined;
  }
  return { pid: process, address: address - address % PAGE_SIZE };
}

/** The mapping that holds an address. */
export function mappingAt(process: Process | undefined, address: number): Mapping | undefined {
  return process?.mappings.find(({ start, end }) => start <= address && address < end);
}

/** Looks a selection up. */
export function lookUp(selection: Selection | undefined, state: MachineState): Selected {
  if (!selection || "frame" in selection) return { ...selection };
  const { pid, address } = selection;
  const mapping = mappingAt(state.processes.find((process) => process.pid === pid), address);
  const page = mapping?.pages.find((page) => page.address === address);
  return { place: selection, mapping, page, frame: page?.frame };
}
