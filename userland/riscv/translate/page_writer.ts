// Writes one page of RISC-V code as one WebAssembly function, `run(slot, fuel)`:
//
//   block interpret
//     block unknown
//       block jump
//         loop dispatch
//           block … block                one for each entry
//             br_table on the slot
//           end  the first entry's code
//           …
//           end  the last entry's code
//         end
//       end  go on in the target's page if that is translated and there is fuel, or else return
//     end  return, since a jump has come to a slot that is no entry
//   end  return, for the interpreter to run the instruction at the slot
//
// Registers live in memory and every write goes there at once, so leaving needs no tidying up.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Access } from "../../../mm/mmu.ts";
import type { CodePage } from "../code_cache.ts";
import type { Instruction } from "../decode/instruction.ts";
import { LOG_ENTRY_SIZE } from "./access_log.ts";
import { ARITHMETIC, CONDITIONS } from "./arithmetic.ts";
import { isTranslatable } from "./entries.ts";
import { ENTRIES, ENTRY_SIZE, EXTRA, LIMIT, LIMITED, TABLES, VALUE } from "./micro_tlb.ts";
import { access, assemble, type Code, i32, i64, OP, unsigned } from "./wasm.ts";

/** Where the CPU's state lies in the WebAssembly memory. RAM is at address 0. */
export interface Places {
  readonly registers: number;
  /** Where `run` leaves the pc, and whether it got there by a jump. */
  readonly pc: number;
  readonly jumped: number;
  /** Where it adds up its fetches, loads and stores. */
  readonly lookups: number;
  /** Where it leaves the length of its log, and where that is. */
  readonly logged: number;
  readonly log: number;
  readonly microTlb: number;
}

/** What makes code longer, and so is written only where it is needed. */
export interface Extras {
  /** It makes the loads that an entry's limit allows. Only a search has such. */
  limitsLoads: boolean;
  /** See `access_log.ts`. */
  logsAccesses: boolean;
}

// The locals. Those from X on hold copies of the registers.
const [SLOT, FUEL, ENTRY, LOOKUPS, LOGGED, ADDRESS, X] = [0, 1, 2, 3, 4, 5, 6];

type Label = "interpret" | "unknown" | "jump" | "dispatch" | "again" | "if" | number;

/** The module for a page that can be entered at these slots. */
export function writePage(
  page: CodePage,
  entries: readonly number[],
  places: Places,
  extras: Extras,
): Uint8Array<ArrayBuffer> {
  return assemble(3, 1 + 32, new PageWriter(page, entries, places, extras).write());
}

class PageWriter {
  readonly #code: Code[] = [];
  /** The open blocks, the innermost last. An entry's block has its slot as its label. */
  readonly #labels: Label[] = [];
  readonly #isEntry: ReadonlySet<number>;
  /** The registers whose locals are up to date. */
  readonly #loaded = new Set<number>();
  #entry = 0;
  /** The instructions written since the entry. Their fuel is taken on the way out. */
  #count = 0;
  /** The loads and stores among them. */
  #accesses = 0;

  constructor(
    private readonly page: CodePage,
    private readonly entries: readonly number[],
    private readonly places: Places,
    private readonly extras: Extras,
  ) {
    this.#isEntry = new Set(entries);
  }

  write(): Code {
    const { entries, page, places, extras } = this;
    this.#open(OP.block, "interpret");
    this.#open(OP.block, "unknown");
    this.#open(OP.block, "jump");
    this.#open(OP.loop, "dispatch");
    for (const slot of entries.toReversed()) this.#open(OP.block, slot);
    const unknown = this.#depth("unknown");
    const table: Code[] = new Array(entries.at(-1)! + 1).fill(unknown);
    entries.forEach((slot, depth) => table[slot] = unsigned(depth));
    this.#code.push(OP.get, SLOT, OP.brTable, unsigned(table.length), table, unknown);
    for (const slot of entries) {
      this.#close();
      this.#writeEntry(slot);
    }
    this.#close();

    this.#close();
    const tally = [
      [i32(0), i32(0), access(OP.i32Load, places.lookups)],
      [OP.get, LOOKUPS, OP.i32Add, access(OP.i32Store, places.lookups)],
      extras.logsAccesses ? [i32(0), OP.get, LOGGED, access(OP.i32Store, places.logged)] : [],
    ];
    this.#code.push(tally, extras.logsAccesses ? [] : this.#goOnInTarget());
    const slotAddress = [OP.get, SLOT, OP.extendU, i64(1), OP.shl, i64(page.address), OP.add];
    const leave = (pc: Code, jumped: number): Code => [
      [i32(0), pc, access(OP.sd, places.pc)],
      [i32(0), i32(jumped), access(OP.i32Store, places.jumped)],
      [OP.get, FUEL, OP.return],
    ];
    this.#code.push(leave([OP.get, ADDRESS], 1));

    this.#close();
    this.#code.push(tally, leave(slotAddress, 1));
    this.#close();
    this.#code.push(tally, leave(slotAddress, 0));
    return this.#code;
  }

  /** Code that calls the function of ADDRESS's page, if there is fuel and that page is translated. */
  #goOnInTarget(): Code {
    return [
      [OP.get, FUEL, i32(0), OP.i32GtS, OP.if, this.#lookUp("fetch", 1), OP.eq, OP.if],
      [OP.get, ADDRESS, OP.wrap, i32(PAGE_SIZE - 1), OP.i32And, i32(1), OP.i32ShrU],
      [OP.get, FUEL, this.#field("fetch", VALUE), OP.returnCallIndirect, OP.end, OP.end],
    ];
  }

  #writeEntry(entry: number): void {
    this.#entry = entry;
    this.#count = this.#accesses = 0;
    this.#loaded.clear();
    // A loop of one block keeps its registers in locals from lap to lap.
    for (const register of this.#readInLoop(entry)) this.#get(register);
    this.#open(OP.loop, "again");
    for (let slot = entry;;) {
      const instruction = this.page.at(slot) ?? this.#expectStraddling(slot);
      if (!isTranslatable(instruction)) {
        this.#handOver(slot);
        break;
      }
      this.#writeInstruction(instruction, slot);
      if (instruction.kind === "jal" || instruction.kind === "jalr") break;
      slot += instruction.length / 2;
      if (slot >= PAGE_SIZE / 2) this.#jump(slot);
      else if (this.#isEntry.has(slot)) {
        this.#code.push(this.#settle(), this.#branch(slot));
      } else continue;
      break;
    }
    this.#close();
  }

  /** The page's last instruction, behind a check that the next page still starts with its rest. */
  #expectStraddling(slot: number): Instruction | undefined {
    const { straddling, address } = this.page;
    if (!straddling || this.extras.logsAccesses) return undefined;
    this.#code.push(i64(address + PAGE_SIZE), OP.set, ADDRESS, this.#lookUp("fetch", 1), OP.ne);
    this.#code.push(this.#field("fetch", EXTRA), i32(straddling.rest), OP.i32Sub, OP.i32Or);
    this.#open(OP.if, "if");
    this.#handOver(slot);
    this.#close();
    return straddling.instruction;
  }

  /** The registers read from an entry up to a jump back to it; none if there is no such jump. */
  #readInLoop(entry: number): number[] {
    const registers: number[] = [];
    for (let slot = entry, instruction; isTranslatable(instruction = this.page.at(slot));) {
      const { kind, rs1, rs2, imm, length } = instruction;
      registers.push(rs1, rs2);
      if ((kind === "branch" || kind === "jal") && slot + imm / 2 === entry) return registers;
      slot += length / 2;
      if (kind === "jal" || kind === "jalr" || this.#isEntry.has(slot)) break;
    }
    return [];
  }

  #writeInstruction(instruction: Instruction, slot: number): void {
    const { kind, name, rd, rs1, rs2, imm, length } = instruction;
    const pc = this.page.address + 2 * slot;
    if (kind === "load" || kind === "store") this.#writeAccess(instruction, kind, slot);
    this.#count++;
    if (kind === "register" || kind === "immediate") {
      this.#set(
        rd,
        ARITHMETIC[name](this.#get(rs1), kind === "register" ? this.#get(rs2) : i64(imm)),
      );
    } else if (kind === "auipc") {
      this.#set(rd, i64(pc + imm));
    } else if (kind === "branch") {
      this.#code.push([this.#get(rs1), this.#get(rs2), CONDITIONS[name]]);
      this.#open(OP.if, "if");
      this.#jump(slot + imm / 2);
      this.#close();
    } else if (kind === "jal") {
      this.#set(rd, i64(pc + length));
      this.#jump(slot + imm / 2);
    } else if (kind === "jalr") {
      this.#code.push([this.#get(rs1), i64(imm), OP.add, i64(-2), OP.and, OP.set, ADDRESS]);
      this.#set(rd, i64(pc + length));
      this.#code.push(this.#settle(), this.#branch("jump"));
    }
  }

  /** What the micro-TLB does not hold, or is not aligned, the interpreter takes to the MMU. */
  #writeAccess(
    { name, rd, rs1, rs2, imm, size }: Instruction,
    kind: "load" | "store",
    slot: number,
  ): void {
    const opcode = OP[name as "ld"];
    this.#code.push([
      this.#get(rs1),
      i64(imm),
      OP.add,
      OP.set,
      ADDRESS,
      this.#lookUp(kind, size),
      OP.ne,
    ]);
    this.#open(OP.if, "if");
    if (kind === "store" || this.extras.limitsLoads) {
      this.#code.push(this.#isWithinLimit(kind, size), OP.brIf, this.#depth("if"));
    }
    this.#handOver(slot);
    this.#close();
    this.#code.push(spend(this.#field(kind, EXTRA)));
    const physical = [OP.get, ADDRESS, OP.wrap, this.#field(kind, VALUE), OP.i32Add];
    if (this.extras.logsAccesses) this.#log(physical);
    this.#accesses++;
    if (kind === "load") this.#set(rd, [physical, access(opcode, 0)]);
    else this.#code.push([physical, this.#get(rs2), access(opcode, 0)]);
  }

  #log(physical: Code): void {
    const { log } = this.places;
    const lookups = [OP.get, LOOKUPS, i32(this.#count + this.#accesses), OP.i32Add];
    this.#code.push(
      [OP.get, LOGGED, physical, access(OP.i32Store, log)],
      [OP.get, LOGGED, lookups, access(OP.i32Store, log + 4)],
      [OP.get, LOGGED, i32(LOG_ENTRY_SIZE), OP.i32Add, OP.set, LOGGED],
    );
  }

  /** Finds the entry for ADDRESS, and pushes the two values that are equal on an aligned hit. */
  #lookUp(table: Access, size: number): Code {
    return [
      [
        OP.get,
        ADDRESS,
        OP.wrap,
        i32(Math.log2(PAGE_SIZE / ENTRY_SIZE)),
        OP.i32ShrU,
        i32((ENTRIES - 1) * ENTRY_SIZE),
        OP.i32And,
      ],
      [OP.tee, ENTRY, access(OP.ld, this.places.microTlb + TABLES[table])],
      [OP.get, ADDRESS, i64(-PAGE_SIZE + size - 1), OP.and],
    ];
  }

  /** After a miss, pushes whether the entry is ADDRESS's after all, with a limit that the access keeps. */
  #isWithinLimit(table: Access, size: number): Code {
    return [
      [OP.get, ENTRY, access(OP.ld, this.places.microTlb + TABLES[table])],
      [OP.get, ADDRESS, i64(-PAGE_SIZE + size - 1), OP.and, i64(LIMITED), OP.or, OP.eq],
      this.#field(table, LIMIT),
      [OP.get, ADDRESS, OP.wrap, i32(PAGE_SIZE - 1), OP.i32And, i32(size - 1), OP.i32Add],
      [OP.i32GtS, OP.i32And],
    ];
  }

  #field(table: Access, offset: number): Code {
    const load = offset === VALUE ? OP.i32Load : OP.i32Load16U;
    return [OP.get, ENTRY, access(load, this.places.microTlb + TABLES[table] + offset)];
  }

  /** A taken jump. It stays in this function while there is fuel. */
  #jump(target: number): void {
    const code = this.#code;
    code.push(this.#settle());
    if (this.#isEntry.has(target)) {
      const label = target > this.#entry ? target : target === this.#entry ? "again" : "dispatch";
      if (label === "dispatch") code.push(i32(target), OP.set, SLOT);
      code.push(OP.get, FUEL, i32(0), OP.i32GtS, OP.brIf, this.#depth(label));
    }
    code.push(i64(this.page.address + 2 * target), OP.set, ADDRESS, this.#branch("jump"));
  }

  /** Code that pays for what has been run since the entry, and counts its lookups. */
  #settle(): Code {
    const lookups = i32(this.#count + this.#accesses);
    return [spend(i32(this.#count)), OP.get, LOOKUPS, lookups, OP.i32Add, OP.set, LOOKUPS];
  }

  #handOver(slot: number): void {
    this.#code.push(this.#settle(), i32(slot), OP.set, SLOT, this.#branch("interpret"));
  }

  /** Code that pushes a register. Any load of it is written first, outside that code. */
  #get(register: number): Code {
    if (register === 0) return i64(0);
    if (!this.#loaded.has(register)) {
      this.#code.push(
        i32(0),
        access(OP.ld, this.places.registers + 8 * register),
        OP.set,
        X + register,
      );
      this.#loaded.add(register);
    }
    return [OP.get, X + register];
  }

  #set(register: number, value: Code): void {
    if (register === 0) return;
    this.#code.push(
      i32(0),
      value,
      OP.tee,
      X + register,
      access(OP.sd, this.places.registers + 8 * register),
    );
    this.#loaded.add(register);
  }

  #open(opcode: Code, label: Label): void {
    this.#code.push(opcode);
    this.#labels.push(label);
  }

  #close(): void {
    this.#code.push(OP.end);
    this.#labels.pop();
  }

  #depth(label: Label): Code {
    return unsigned(this.#labels.length - 1 - this.#labels.lastIndexOf(label));
  }

  #branch(label: Label): Code {
    return [OP.br, this.#depth(label)];
  }
}

function spend(fuel: Code): Code {
  return [OP.get, FUEL, fuel, OP.i32Sub, OP.set, FUEL];
}
