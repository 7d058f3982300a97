// The machine's one RISC-V processor: it fetches, runs and counts instructions until one traps.
//
// Cold code is interpreted, and a hot page is translated to WebAssembly. The two count alike, and
// end a turn only at a taken jump or a page's end; so which of them ran makes no difference.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { valueAt } from "../../kernel/report/access.ts";
import { STEP_TIME } from "../../kernel/time/clock.ts";
import type { Trap, Turn } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { FAULT } from "../../mm/mmu.ts";
import { type Ram, roundDown } from "../../mm/ram.ts";
import { Bus } from "./bus.ts";
import { CodeCache, type CodePage } from "./code_cache.ts";
import type { Instruction } from "./decode/instruction.ts";
import { type Core, execute } from "./execute/execute.ts";
import { Registers } from "./registers.ts";
import { SHARED_ACCESS_COST, STEP_INSTRUCTIONS } from "./translate/micro_tlb.ts";
import type { Translator } from "./translate/translator.ts";

const PREEMPTION: Trap = { kind: "preemption" };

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
  /** Whether an address is in the program's own code, and not in the C library's. */
  isOwnCode(pc: number): boolean;
}

/** The processor. It lasts as long as its RAM, over many runs. */
export class Cpu implements Core {
  readonly registers: Registers;
  readonly bus: Bus;
  reservation: number | undefined;
  readonly #code: CodeCache;
  #occupant: Occupant | undefined;
  #page: CodePage | undefined;
  /** The address space's changes when this last ran. */
  #changes = 0;
  /** The instructions left in this turn. */
  #fuel = 0;
  /** The time at which there would be none. */
  #emptyAt = 0;

  constructor(private readonly ram: Ram, private readonly translator?: Translator) {
    this.registers = new Registers(translator?.registers);
    this.bus = new Bus(ram.view, translator?.microTlb);
    this.#code = new CodeCache(ram, () => this.#forgetTranslations());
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
    this.#admit(thread, turn.contended || turn.watched !== "none");
    const fuel = this.#fuel = (turn.endStep - clock.steps) * STEP_INSTRUCTIONS - thread.spare;
    this.#emptyAt = clock.now + (turn.endStep - clock.steps) * STEP_TIME;
    thread.accessPc = undefined;
    if (turn.afterSwitch) this.reservation = undefined;
    const trap = this.#runToTrap(thread, turn);
    const done = thread.spare + fuel - this.#fuel;
    clock.steps += Math.floor(done / STEP_INSTRUCTIONS);
    thread.spare = done % STEP_INSTRUCTIONS;
    this.#changes = thread.space.changes + thread.space.table.changes;
    if (trap.kind === "syscall") this.reservation = undefined;
    return trap;
  }

  #admit(thread: Occupant, trapsShared: boolean): void {
    const { bus } = this;
    const { space } = thread;
    const switches = thread !== this.#occupant;
    if (switches) {
      this.#occupant?.saved.copyFrom(this.registers);
      this.registers.copyFrom(thread.saved);
      this.#occupant = thread;
      this.reservation = undefined;
      bus.space = space;
      bus.ownStack = thread.ownStack;
    }
    if (
      switches || space.changes + space.table.changes !== this.#changes ||
      trapsShared !== bus.trapsShared
    ) {
      this.#forgetTranslations();
    }
    bus.trapsShared = trapsShared;
  }

  #forgetTranslations(): void {
    this.#page = undefined;
    this.translator?.microTlb.flush();
  }

  #runToTrap(thread: Occupant, turn: Turn): Trap {
    const { registers, bus, translator } = this;
    for (let arrived = true;;) {
      let page = this.#pageAt(registers.pc);
      if (!page) return bus.fault;
      if (translator?.canRun(page, (registers.pc - page.address) >> 1, arrived)) {
        this.#fuel = translator.run(page, (registers.pc - page.address) >> 1, this.#fuel);
        registers.pc = translator.pc;
        if (translator.jumped && this.#fuel <= 0) return PREEMPTION;
        if ((arrived = translator.jumped)) continue;
        // It has stopped at an instruction that it cannot run, perhaps in another page.
        if (!(page = this.#pageAt(registers.pc))) return bus.fault;
      }

      const { pc } = registers;
      const instruction = page.at((pc - page.address) >> 1) ?? this.#fetchAcrossPages(page);
      if (!instruction) return bus.fault;
      const outcome = execute(this, instruction);
      if (typeof outcome !== "string") return outcome;
      this.#fuel--;
      arrived = outcome === "jumped" || registers.pc - page.address >= PAGE_SIZE;
      const access = bus.sharedAccess;
      bus.sharedAccess = undefined;
      if (access) this.#fuel -= SHARED_ACCESS_COST;
      const isOver = arrived && this.#fuel <= 0;
      // Between threads, the C library's own plain accesses would bury the program's in a search.
      if (
        access && bus.trapsShared &&
        (!bus.amongThreads || instruction.kind === "atomic" || thread.isOwnCode(pc))
      ) {
        thread.accessPc = pc;
        if (turn.watched === "none") return PREEMPTION;
        const step = {
          ...access,
          value: valueAt(thread.space, access.address, access.size),
          shared: true,
        };
        return { kind: "watched", step, preempts: isOver || turn.contended };
      }
      if (isOver) return PREEMPTION;
    }
  }

  #pageAt(pc: number): CodePage | undefined {
    const last = this.#page;
    if (last && pc >= last.address && pc < last.address + PAGE_SIZE) return last;
    const physical = this.bus.translate(pc, "fetch");
    if (physical === FAULT) return undefined;
    return this.#page = this.#code.find(roundDown(pc), Math.floor(physical / PAGE_SIZE));
  }

  /** An instruction that starts in a page's last two bytes ends in the next. */
  #fetchAcrossPages(page: CodePage): Instruction | undefined {
    const rest = this.bus.translate(page.address + PAGE_SIZE, "fetch");
    return rest === FAULT ? undefined : page.last(this.ram.view.getUint16(rest, true));
  }
}
