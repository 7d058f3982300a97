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
export function pageOfStep(step: Step, state: MachineState): Selection | undefined {
  const { pid, address, fault } = step;
  if (address === undefined) return undefined;
  // A thread is no process. Its walk starts at its process's root, or one process has the address.
  const { processes } = state;
  const owners = processes.filter((process) =>
    fault?.walk[0] ? process.root === fault.walk[0].table : mappingAt(process, address)
  );
  const process = processes.find((process) => process.pid === pid) ??
    (owners.length === 1 ? owners[0] : undefined);
  return process && { pid: process.pid, address: address - address % PAGE_SIZE };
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
