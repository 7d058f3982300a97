// A debugger's hold on the CPU, as a debug port gives on a real one. The CPU calls it with `?.`, so
// it costs nothing while there is none. Waiting inside a call of it stops the whole machine.

import type { MemoryStep, Trap } from "../../kernel/traps/context.ts";

/**
 * Hears of what the CPU does. `work` counts what the thread has done since the CPU was given to it.
 * Each instruction raises it, by the same amount whether it is translated or not.
 * A probe that changes what it asks for calls `Cpu.forgetTranslations`.
 */
export interface Probe {
  /** Whether translated code must not run, so that `before` hears of every instruction. */
  readonly seesAll: boolean;
  /** The addresses of the instructions that it always hears of. A change must be a new set. */
  readonly breakpoints: ReadonlySet<number>;
  /** The CPU is given to a thread. */
  enter(): void;
  /** An instruction is about to be fetched, which may be told twice. True ends the run. */
  before(work: number): boolean;
  /**
   * That instruction is about to access some bytes of one page. Returns whether the probe must hear
   * of later accesses of that kind in that page, which translated code then does not make itself.
   */
  access(kind: MemoryStep["kind"], address: number, size: number, physical: number): boolean;
  /** The thread has trapped. */
  leave(work: number, trap: Trap): void;
}
