// The last instructions that one thread has run with no visit to the kernel, and how to undo them.
//
// gdb steps back over a line one instruction at a time. With this, only the first of those steps
// has to make the run again. Undoing restores registers and bytes, but not the A and D bits or any
// count. So the machine can then be looked at, but must not go on.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Ram } from "../../../mm/ram.ts";
import { Registers } from "../../../userland/riscv/registers.ts";
import { hartOf } from "../machine_view.ts";
import { compare, type Moment, type Point } from "./moment.ts";

/** It holds between this many instructions and twice as many, once it has had that many. */
const CAPACITY = 2048;

interface Entry {
  readonly point: Point;
  /** As they were at that point. */
  readonly registers: Registers;
  /** What the next instruction has overwritten. */
  readonly stores: { physical: number; old: Uint8Array }[];
}

/** The log of the current run. */
export class UndoLog {
  #entries: Entry[] = [];
  /** Registers take long to make. */
  readonly #spare: Registers[] = [];

  /** The points that it can go back to, the earliest first. */
  get points(): Point[] {
    return this.#entries.map(({ point }) => point);
  }

  clear(): void {
    this.#drop(0, this.#entries.length);
  }

  /** Adds a point of the CPU's, which is one instruction after the last. */
  add(point: Point): void {
    if (this.#entries.length === 2 * CAPACITY) this.#drop(0, CAPACITY);
    const registers = this.#spare.pop() ?? new Registers();
    registers.copyFrom(hartOf(point.thread)!.registers);
    this.#entries.push({ point, registers, stores: [] });
  }

  /** Notes a store that is about to be made. */
  save(ram: Ram, physical: number, size: number): void {
    this.#entries.at(-1)?.stores.push({
      physical,
      old: ram.bytes.slice(physical, physical + size),
    });
  }

  /** Puts the machine back to a moment, and gives its point; `undefined` if it is not in the log. */
  undoTo(moment: Moment): Point | undefined {
    const index = this.#entries.findLastIndex(({ point }) => compare(point, moment) === 0);
    if (index < 0) return undefined;
    const { point, registers } = this.#entries[index];
    const { ram } = point.thread.kernel.memory;
    for (const { stores } of this.#entries.slice(index).reverse()) {
      for (const { physical, old } of stores.splice(0)) {
        ram.toChange(Math.floor(physical / PAGE_SIZE), physical % PAGE_SIZE, old.length).set(old);
      }
    }
    hartOf(point.thread)!.registers.copyFrom(registers);
    this.#drop(index + 1, this.#entries.length);
    return point;
  }

  #drop(start: number, count: number): void {
    for (const { registers } of this.#entries.splice(start, count)) this.#spare.push(registers);
  }
}
