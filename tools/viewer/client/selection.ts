// What the reader points at, and what that comes to at one step.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { MachineState, Mapping, Page } from "./machine_state.ts";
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
  if (step.address === undefined) return undefined;
  // A thread is no process, but its walk starts at its process's root.
  const root = step.fault?.walk[0]?.table;
  const process = state.processes.find(({ pid }) => pid === step.pid) ??
    state.processes.find((process) => root !== undefined && process.root === root);
  return process && { pid: process.pid, address: step.address - step.address % PAGE_SIZE };
}

/** Looks a selection up. */
export function lookUp(selection: Selection | undefined, state: MachineState): Selected {
  if (!selection || "frame" in selection) return { ...selection };
  const { pid, address } = selection;
  const mapping = state.processes.find((process) => process.pid === pid)?.mappings
    .find(({ start, end }) => start <= address && address < end);
  const page = mapping?.pages.find((page) => page.address === address);
  return { place: selection, mapping, page, frame: page?.frame };
}
