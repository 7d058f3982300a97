// The names by which footprints know the state of processes.

import type { Process } from "./process.ts";

/** Whether an id is in use; and of a process, its parent and its wait status. As a gate it has 1 once it has ended. */
export function taskName(id: number): string {
  return `task ${id}`;
}

/** A change to one child adds to this, so only a wait for any child conflicts with them all. */
export function childrenName({ pid }: Process): string {
  return `children of ${pid}`;
}

/** Which threads a process has, and which signals they block. */
export function threadsName({ pid }: Process): string {
  return `threads of ${pid}`;
}

/** Which processes are stopped. */
export const STOPS = "stopped processes";
