// Decides when a page is hot enough to translate, and runs what has been translated.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import { type CodePage, MAX_PAGES } from "../code_cache.ts";
import { LOG_ENTRY_SIZE, LOG_FUEL, LOG_SIZE } from "./access_log.ts";
import { findEntries } from "./entries.ts";
import { MICRO_TLB_SIZE, MicroTlb } from "./micro_tlb.ts";
import { type Extras, type Places, writePage } from "./page_writer.ts";

const WASM_PAGE = 2 ** 16;
/** Translating a page costs about as much as interpreting this many instructions. */
const HOT = 20_000;

/** Translated code, and the WebAssembly memory that it shares with the machine. */
export class Translator {
  /** RAM is to be the start of this. */
  readonly buffer: ArrayBuffer;
  readonly registers: BigInt64Array;
  readonly microTlb: MicroTlb;
  readonly log: Int32Array;
  /** What new code does beside running. Its logging must not change, since the CPU relies on that. */
  readonly extras: Extras = { limitsLoads: false, logsAccesses: false };
  readonly #places: Places;
  readonly #exit: Int32Array;
  readonly #imports: { memory: WebAssembly.Memory; table: WebAssembly.Table };

  /** @param hot Tests lower it. */
  constructor(ramSize: number, private readonly hot: number = HOT) {
    const pc = ramSize + 256;
    const places = this.#places = {
      registers: ramSize,
      pc,
      jumped: pc + 8,
      lookups: pc + 12,
      logged: pc + 16,
      microTlb: ramSize + PAGE_SIZE,
      log: ramSize + PAGE_SIZE + MICRO_TLB_SIZE,
    };
    const pages = Math.ceil((places.log + LOG_SIZE) / WASM_PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.#imports = {
      memory,
      table: new WebAssembly.Table({ element: "anyfunc", initial: MAX_PAGES }),
    };
    this.buffer = memory.buffer as ArrayBuffer;
    this.registers = new BigInt64Array(this.buffer, places.registers, 32);
    this.#exit = new Int32Array(this.buffer, pc, 5);
    this.log = new Int32Array(this.buffer, places.log, LOG_SIZE / 4);
    this.microTlb = new MicroTlb(this.buffer, places.microTlb);
  }

  /** Where the last `run` stopped. */
  get pc(): number {
    return this.#exit[1] * 2 ** 32 + (this.#exit[0] >>> 0);
  }

  /** Whether that was after a jump, and not before an instruction for the interpreter. */
  get jumped(): boolean {
    return this.#exit[2] === 1;
  }

  /** How many fetches, loads and stores it made. */
  get lookups(): number {
    return this.#exit[3] >>> 0;
  }

  /** How many loads and stores it has logged. */
  get logged(): number {
    return this.#exit[4] / LOG_ENTRY_SIZE;
  }

  /** Whether translated code can start at a slot. If not, the page gets hotter. */
  canRun(page: CodePage, slot: number, arrivedByJump: boolean): boolean {
    if (page.translated?.entries[slot]) return true;
    if (page.translated && !arrivedByJump) return false;
    if (arrivedByJump) page.starts.add(slot);
    // Each further translation, for newly found entries, takes twice the heat.
    page.heat += page.translated ? 8 : 1;
    if (page.heat < this.hot * 2 ** page.translations || page.starts.size === 0) return false;
    this.#translate(page);
    return page.translated!.entries[slot] === 1;
  }

  /** Runs until the fuel or the translated code ends. Returns the fuel that is left. */
  run(page: CodePage, slot: number, fuel: number): number {
    this.microTlb.set("fetch", page.address, page.id, page.halves[0]);
    this.#exit[3] = 0;
    const given = this.extras.logsAccesses ? Math.min(fuel, LOG_FUEL) : fuel;
    return fuel - given + page.translated!.run(slot, given);
  }

  #translate(page: CodePage): void {
    const slots = findEntries(page);
    const module = new WebAssembly.Module(writePage(page, slots, this.#places, this.extras));
    const run = new WebAssembly.Instance(module, { k: this.#imports }).exports.run as (
      slot: number,
      fuel: number,
    ) => number;
    this.#imports.table.set(page.id, run);
    const entries = new Uint8Array(PAGE_SIZE / 2);
    for (const slot of slots) entries[slot] = 1;
    page.translated = { run, entries };
    page.translations++;
    page.heat = 0;
  }
}
