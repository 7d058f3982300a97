// The machine's one RISC-V processor: it fetches, runs and counts instructions until one traps.
//
// Cold code is interpreted, and a hot page is translated to WebAssembly. The two count alike, and
// end a turn only at a taken jump or a page's end; so which of them ran makes no difference.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { STEP_TIME } from "../../kernel/time/clock.ts";
import type { Trap, Turn } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { FAULT } from "../../mm/mmu.ts";
import { type Ram, roundDown } from "../../mm/ram.ts";
import type { Tlb } from "../../mm/tlb.ts";
import { AccessWatch, PREEMPTION, traceInstruction } from "./access_watch.ts";
import { marksIn, passMark } from "./allocator_calls.ts";
import { Bus } from "./bus.ts";
import { CodeCache, type CodePage } from "./code_cache.ts";
import type { Instruction } from "./decode/instruction.ts";
import type { CodeMap } from "./elf/code_map.ts";
import { type Core, execute } from "./execute/execute.ts";
import { Registers, SP } from "./registers.ts";
import { tellLog } from "./translate/access_log.ts";
import { SHARED_ACCESS_COST, STEP_INSTRUCTIONS } from "./translate/micro_tlb.ts";
import type { Translator } from "./translate/translator.ts";

/** The most instructions between an `lr` and its `sc`, in a sequence that RISC-V lets succeed. */
const MAX_RESERVED = 16;
const STOP: Trap = { kind: "stop" };

/** What the CPU needs of a thread. */
export interface Occupant {
  readonly space: AddressSpace;
  /** Its registers, while another thread has the CPU. */
  readonly saved: Registers;
  /** An address in its own stack. */
  readonly ownStack: number;
  /** The instructions that it has run since its last whole step. */
  spare: number;
  /** The address of the access that ended its last turn, if one did. */
  accessPc: number | undefined;
  /** While it is in a signal handler, the address that the handler's own frames lie below. */
  readonly handlerFrame: number | undefined;
  readonly code: CodeMap;
  readonly tag: number;
  /** Whether the marked instruction at its pc has been looked at, and has yet to run. */
  isPastMark: boolean;
  /** Whether it has come to the mark at the end of its start-up. */
  hasStarted: boolean;
  isStartingUp(): boolean;
}

/** The processor. It lasts as long as its RAM, over many runs. */
export class Cpu implements Core {
  readonly registers: Registers;
  readonly bus: Bus;
  readonly watch: AccessWatch;
  reservation: number | undefined;
  readonly #code: CodeCache;
  #occupant: Occupant | undefined;
  /** The page of the last fetch, for as long as the TLB has it; and its frame. */
  #page: CodePage | undefined;
  #frame = 0;
  /** The address space's changes when this last ran. */
  #changes = 0;
  /** The instructions left in this turn. */
  #fuel = 0;
  /** How many there were when the thread was given the CPU. */
  #fullFuel = 0;
  /** The time at which there would be none. */
  #emptyAt = 0;
  /** After an `lr` in a search, for how many more instructions its preemption point may be put off. */
  #pointDelay = 0;
  /** Whether the calls of allocator functions are to be noticed. */
  #marksAllocators = false;

  constructor(private readonly ram: Ram, tlb: Tlb, private readonly translator?: Translator) {
    this.registers = new Registers(translator?.registers);
    this.bus = new Bus(ram.view, translator?.microTlb);
    this.watch = new AccessWatch(this.bus, this.registers);
    this.#code = new CodeCache(ram, () => this.forgetTranslations());
    tlb.onDrop = (page, isFetch) => {
      if (isFetch) this.#page = undefined;
      translator?.microTlb.forget(page * PAGE_SIZE, isFetch);
    };
  }

  get now(): number {
    return this.#emptyAt - this.#fuel * STEP_TIME / STEP_INSTRUCTIONS;
  }

  /** A thread's registers, wherever they are now. */
  registersOf(thread: Occupant): Registers {
    return thread === this.#occupant ? this.registers : thread.saved;
  }

  /** Runs a thread until it traps. */
  run(thread: Occupant, turn: Turn): Trap {
    const { clock } = turn;
    this.#admit(thread, turn);
    this.#fullFuel = this.#fuel = (turn.endStep - clock.steps) * STEP_INSTRUCTIONS - thread.spare;
    this.#emptyAt = clock.now + (turn.endStep - clock.steps) * STEP_TIME;
    thread.accessPc = undefined;
    if (turn.afterSwitch) this.reservation = undefined;
    this.bus.probe?.enter();
    const trap = this.#runToTrap(thread, turn);
    const work = this.#fullFuel - this.#fuel;
    const done = thread.spare + work;
    clock.steps += Math.floor(done / STEP_INSTRUCTIONS);
    thread.spare = done % STEP_INSTRUCTIONS;
    this.#changes = thread.space.changes + thread.space.table.changes;
    if (trap.kind === "syscall") this.reservation = undefined;
    this.bus.probe?.leave(work, trap);
    return trap;
  }

  #admit(thread: Occupant, turn: Turn): void {
    const { bus } = this;
    const { space } = thread;
    const switches = thread !== this.#occupant;
    if (switches) {
      this.#occupant?.saved.copyFrom(this.registers);
      this.registers.copyFrom(thread.saved);
      this.#occupant = thread;
      this.reservation = undefined;
      this.#pointDelay = 0;
      bus.space = space;
      bus.ownStack = thread.ownStack;
    }
    if (this.translator) {
      const { extras } = this.translator;
      extras.limitsLoads = turn.points !== undefined;
      extras.logsAccesses = space.memory.pager?.onReference !== undefined;
    }
    this.#marksAllocators = turn.refusesAllocation !== undefined;
    const trapsOthers = this.watch.prepare(thread, turn);
    if (switches || trapsOthers || space.changes + space.table.changes !== this.#changes) {
      this.forgetTranslations();
    }
  }

  /** Drops what lets it pass the MMU by. That changes nothing but its speed. */
  forgetTranslations(): void {
    this.#page = undefined;
    this.translator?.microTlb.flush();
  }

  #runToTrap(thread: Occupant, turn: Turn): Trap {
    const { registers, bus, bus: { probe }, translator, watch } = this;
    const { counts, pager } = thread.space.memory;
    for (let arrived = true;;) {
      if (probe?.before(this.#fullFuel - this.#fuel)) return STOP;
      let page = this.#pageAt(registers.pc);
      if (!page) return bus.fault;
      if (
        this.#pointDelay === 0 && !probe?.seesAll &&
        translator?.canRun(page, (registers.pc - page.address) >> 1, arrived)
      ) {
        this.#fuel = translator.run(page, (registers.pc - page.address) >> 1, this.#fuel);
        registers.pc = translator.pc;
        counts.tlbHits += translator.lookups;
        if (pager && translator.lookups > 0) {
          if (pager.onReference) tellLog(pager, translator, this.#frame);
          else pager.endAccess();
        }
        if (translator.jumped && this.#fuel <= 0) return PREEMPTION;
        if ((arrived = translator.jumped)) continue;
        // It has stopped at an instruction that it cannot run, perhaps in another page.
        if (probe?.before(this.#fullFuel - this.#fuel)) return STOP;
        if (!(page = this.#pageAt(registers.pc))) return bus.fault;
      }

      const { pc } = registers;
      pager?.onReference?.(this.#frame);
      const instruction = page.at((pc - page.address) >> 1) ?? this.#fetchAcrossPages(page);
      if (!instruction) return bus.fault;
      if (turn.points) bus.stopsBefore = !turn.hasArrived && watch.waits(pc, thread);
      if (instruction.isMarked && turn.refusesAllocation && !thread.isPastMark) {
        thread.isPastMark = passMark(thread, registers, turn.refusesAllocation);
      }
      const outcome = execute(this, instruction);
      if (typeof outcome !== "string") return outcome;
      if (instruction.isMarked) thread.isPastMark = false;
      this.#fuel--;
      counts.tlbHits++;
      pager?.endAccess();
      arrived = outcome === "jumped" || registers.pc - page.address >= PAGE_SIZE;
      if (turn.tracer) traceInstruction(turn.tracer, instruction, pc);
      const trap = bus.visibleAccess && this.#afterAccess(instruction, pc, thread, turn, arrived);
      if (trap) return trap;
      if (this.#pointDelay > 0 && instruction.name !== "lr") {
        const hasGivenUp = arrived || instruction.name === "sc";
        if (hasGivenUp || --this.#pointDelay === 0) return this.#preempt();
      }
      if (arrived && this.#fuel <= 0) return PREEMPTION;
    }
  }

  #afterAccess(
    instruction: Instruction,
    pc: number,
    thread: Occupant,
    turn: Turn,
    arrived: boolean,
  ): Trap | undefined {
    const { bus, watch } = this;
    const access = bus.visibleAccess!;
    bus.visibleAccess = undefined;
    if (access.seenBy !== "few") this.#fuel -= SHARED_ACCESS_COST;
    // Half of all accesses are the library's to its own frames, which it shares with nobody.
    else if (instruction.rs1 === SP && !thread.code.isOwn(pc)) return undefined;
    if (!bus.trapsShared) return undefined;
    thread.accessPc = pc;
    if (turn.tracer) watch.trace(turn.tracer, access, instruction, pc, thread);
    // This is how a join learns that a thread has ended. After the last, there is nobody to race with.
    if (access.kind === "load" && access.wasZero && access.concernsPeers) {
      thread.space.unjoined.delete(access.address);
    }
    const isPoint = watch.isPoint(access, instruction, pc, thread, turn);
    // In a search, an `lr` and its `sc` are one step: any switch between them would fail the `sc`.
    // So are a look at a semaphore and the taking of what it has.
    const startsUpdate = instruction.name === "lr" ||
      (access.size === 8 && !access.wasZero && watch.waits(pc, thread));
    const isPutOff = isPoint && startsUpdate && turn.points !== undefined;
    if (isPoint) {
      turn.hasArrived = false;
      this.#pointDelay = isPutOff ? MAX_RESERVED : 0;
    }
    const preempts = (isPoint && !isPutOff) || (arrived && this.#fuel <= 0);
    const report = turn.watched !== "none" &&
      watch.report(access, instruction, pc, thread, isPoint, preempts);
    if (report || preempts) return report || PREEMPTION;
    thread.accessPc = undefined;
  }

  #preempt(): Trap {
    this.#pointDelay = 0;
    return PREEMPTION;
  }

  #pageAt(pc: number): CodePage | undefined {
    const last = this.#page;
    if (last && pc >= last.address && pc < last.address + PAGE_SIZE) return last;
    const physical = this.bus.translate(pc, "fetch");
    if (physical === FAULT) return undefined;
    this.#frame = Math.floor(physical / PAGE_SIZE);
    const page = this.#code.find(roundDown(pc), this.#frame);
    const { probe } = this.bus;
    if (probe && page.markBreakpoints(probe.breakpoints)) this.forgetTranslations();
    if (this.#marksAllocators) this.#markAllocators(page, this.#occupant!.code);
    return this.#page = page;
  }

  #markAllocators(page: CodePage, code: CodeMap): void {
    if (page.markedFor === code.program.file) return;
    page.markedFor = code.program.file;
    for (const address of marksIn(code, page.address)) {
      if (page.mark((address - page.address) >> 1)) this.forgetTranslations();
    }
  }

  /** An instruction that starts in a page's last two bytes ends in the next. */
  #fetchAcrossPages(page: CodePage): Instruction | undefined {
    const rest = this.bus.translate(page.address + PAGE_SIZE, "fetch");
    return rest === FAULT ? undefined : page.last(this.ram.view.getUint16(rest, true));
  }
}
