// Decides what follows an access that someone else could see: who hears of it, and whether it is a
// preemption point. The answers depend only on the program, so a replay finds the same points.

import { valueAt } from "../../kernel/report/access.ts";
import { ACQUIRE, RELEASE, type Tracer } from "../../kernel/scheduling/tracer.ts";
import type { Trap, Turn } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Bus, VisibleAccess } from "./bus.ts";
import type { Occupant } from "./cpu.ts";
import type { Instruction } from "./decode/instruction.ts";
import type { CodeMap } from "./elf/code_map.ts";
import { readsCounter } from "./execute/execute.ts";
import { PointIndex } from "./point_index.ts";
import { type Registers, SP } from "./registers.ts";

/** The trap that only gives the processor back. */
export const PREEMPTION: Trap = { kind: "preemption" };

/** Between threads, whether a plain access by the instruction at `pc` is seen at all. */
export type CodeFilter = (code: CodeMap, pc: number) => boolean;

/** The part of the CPU that watches accesses. */
export class AccessWatch {
  /** Set to replay a recording that was made with such a filter. */
  filter: CodeFilter | undefined;
  #index: PointIndex | undefined;

  constructor(private readonly bus: Bus, private readonly registers: Registers) {}

  /** Tells the bus what to trap in this turn. True if that has changed. */
  prepare(
    { space, handlerFrame }: Occupant,
    { contended, watched, points, tracer }: Turn,
  ): boolean {
    const { bus } = this;
    const isNew = points !== this.#index?.points;
    if (isNew) this.#index = points && new PointIndex(points);
    const trapsShared = contended || watched !== "none" || tracer !== undefined;
    const trapsPeers = space.hasPeers && (points ?? tracer) !== undefined;
    const trapsPages = (handlerFrame && points) || isHeardAlone(space, tracer)
      ? true
      : this.#index?.handlerPages;
    const hasChanged = isNew || trapsShared !== bus.trapsShared || trapsPeers !== bus.trapsPeers ||
      trapsPages !== bus.trapsPages;
    bus.stopsBefore = false;
    bus.trapsShared = trapsShared;
    bus.trapsPeers = trapsPeers;
    bus.trapsPages = trapsPages;
    bus.lentStacks = this.#index?.lentStacks;
    return hasChanged;
  }

  /** Whether the C library waits with this instruction, so that there is a preemption point before it. */
  waits(pc: number, thread: Occupant): boolean {
    return this.#index?.waits(pc, thread) ?? false;
  }

  /** Whether an access that has just been made is a preemption point. */
  isPoint(
    access: VisibleAccess,
    instruction: Instruction,
    pc: number,
    thread: Occupant,
    turn: Turn,
  ): boolean {
    const { seenBy } = access;
    const isAtomic = instruction.kind === "atomic";
    if (this.#index) {
      return seenBy === "processes" || this.#index.concernsHandler(access) ||
        (access.concernsPeers &&
          (isAtomic || this.#index.racing.has(pc) || this.#index.waits(pc, thread)));
    }
    if (!turn.contended || seenBy === "few") return false;
    return seenBy === "processes" || isAtomic || (this.filter?.(thread.code, pc) ?? true);
  }

  /** The trap that tells the kernel of an access, if it wants to hear of this one. */
  report(
    { kind, address, size, seenBy }: VisibleAccess,
    instruction: Instruction,
    pc: number,
    thread: Occupant,
    isPoint: boolean,
    preempts: boolean,
  ): Trap | undefined {
    const { code, space } = thread;
    // Between threads, the C library's own plain accesses would bury the program's in a trace.
    const isTelling = seenBy === "processes" || (isPoint && this.#index) ||
      (seenBy === "threads" &&
        (instruction.kind === "atomic" || (this.filter ? this.filter(code, pc) : code.isOwn(pc))));
    if (!isTelling) return undefined;
    const step = { kind, address, size, value: valueAt(space, address, size), shared: true };
    return { kind: "watched", step, preempts };
  }

  /** Tells a tracer of an access. */
  trace(
    tracer: Tracer,
    access: VisibleAccess,
    instruction: Instruction,
    pc: number,
    thread: Occupant,
  ): void {
    const { kind, address, size, mapping, wasZero } = access;
    const { space, handlerFrame } = thread;
    const { shared } = mapping.region;
    const inHandler = handlerFrame !== undefined && !shared &&
      !(address < handlerFrame && address >= this.registers.x[SP]);
    if (!shared && !access.concernsPeers && !inHandler && !isHeardAlone(space, tracer)) return;
    // Whichever thread first calls a function binds it, and the others cannot tell which did.
    if (!shared && instruction.kind !== "atomic" && thread.code.isInLoader(pc)) return;
    tracer.access({
      kind: instruction.name === "sc" ? "update" : kind,
      address,
      size,
      space,
      memory: shared?.object ?? space,
      offset: address - (shared?.base ?? 0),
      by: "binary",
      order: orderOf(instruction, pc, thread.code),
      pc,
      isAddition: instruction.kind === "atomic" && instruction.name === "add",
      onOwnStack: this.bus.isOwnStack(mapping),
      inHandler,
      wasZero,
    });
  }
}

function isHeardAlone(space: AddressSpace, tracer: Tracer | undefined): boolean {
  return space.hasHadThreads && !space.hasPeers && tracer?.hearsAlone === true;
}

/** Tells a tracer of an instruction that makes no access, but orders some or reads the time. */
export function traceInstruction(tracer: Tracer, instruction: Instruction, pc: number): void {
  if (instruction.name === "fence") tracer.fence(instruction.imm, pc);
  else if (readsCounter(instruction)) tracer.footprint?.writes("clock");
}

/**
 * GCC 12 leaves the release out of a compare-and-swap, glibc's too, so every `sc` counts as one. And
 * `pthread_once` trusts what a failed one has read, so every `lr` of the library's counts as an acquire.
 */
function orderOf({ kind, name, imm }: Instruction, pc: number, code: CodeMap): number | undefined {
  if (kind !== "atomic") return undefined;
  return imm | (name === "sc" ? RELEASE : 0) | (name === "lr" && !code.isOwn(pc) ? ACQUIRE : 0);
}
