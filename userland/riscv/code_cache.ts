// Decoded code, a page at a time.
//
// A page is known by its address and its bytes, and not by its frame. So what was learnt of it
// serves every process that runs it, and every later run. A frame is tied to its page until anyone
// writes to it.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Ram } from "../../mm/ram.ts";
import { decode, lengthOf } from "./decode/decode.ts";
import type { Instruction } from "./decode/instruction.ts";

/** Past this many pages, all are forgotten. */
export const MAX_PAGES = 2048;
/** The most pages kept for one address. */
const MAX_VERSIONS = 4;
/** The most pages tied to one frame. Under shuffled addresses, each program has a library at another. */
const MAX_TIES = 16;

/** One page of code. A slot is an offset in it, halved. */
export class CodePage {
  /** The instructions interpreted since it was last translated. */
  heat = 0;
  translations = 0;
  /** The slots that the interpreter has started at. */
  readonly starts: Set<number> = new Set();
  /** Its translation, and the slots where that can be entered. */
  translated: { run(slot: number, fuel: number): number; entries: Uint8Array } | undefined;
  readonly #instructions: (Instruction | undefined)[] = new Array(PAGE_SIZE / 2);
  /** The instruction that the page ends inside of, as it was last seen, with its second half. */
  straddling: { rest: number; instruction: Instruction } | undefined;

  #marksLast = false;
  /** The executable for which the starts of allocator functions in it were last marked. */
  markedFor: object | undefined;
  /** A debugger's breakpoints, as it was last told of them, and the slots of those that lie in it. */
  #breakpoints: { all: ReadonlySet<number>; slots: number[] } | undefined;

  /** @param id Below `MAX_PAGES`, and no other page's. */
  constructor(readonly id: number, readonly address: number, readonly halves: Uint16Array) {}

  /** The instruction in a slot; `undefined` if it does not lie wholly in this page. */
  at(slot: number): Instruction | undefined {
    const known = this.#instructions[slot];
    if (known) return known;
    const { halves } = this;
    if (slot >= halves.length || slot + lengthOf(halves[slot]) / 2 > halves.length) {
      return undefined;
    }
    return this.#instructions[slot] = decode(halves[slot] | halves[slot + 1] << 16);
  }

  /** Marks the instruction in a slot, which undoes the page's translation. False if it was marked already. */
  mark(slot: number): boolean {
    const instruction = this.at(slot);
    if (instruction ? instruction.isMarked : this.#marksLast) return false;
    if (instruction) instruction.isMarked = true;
    else this.#marksLast = true;
    this.translated = this.straddling = undefined;
    return true;
  }

  /** Marks the instructions at some addresses, in place of those last given. False if none of its own has changed. */
  markBreakpoints(all: ReadonlySet<number>): boolean {
    if (all === this.#breakpoints?.all) return false;
    const old = this.#breakpoints?.slots ?? [];
    const slots = [...all].map((address) => Math.floor((address - this.address) / 2))
      .filter((slot) => slot >= 0 && slot < this.halves.length);
    this.#breakpoints = { all, slots };
    if (slots.length === old.length && slots.every((slot) => old.includes(slot))) return false;
    // Allocator functions are marked again too, and the page is as quick to get hot as a new one.
    this.#instructions.fill(undefined);
    this.#marksLast = false;
    this.translated = this.straddling = this.markedFor = undefined;
    this.translations = 0;
    for (const slot of slots) this.mark(slot);
    return true;
  }

  /** The instruction that the page ends inside of, given its second half. */
  last(rest: number): Instruction {
    if (this.straddling?.rest !== rest) {
      this.straddling = { rest, instruction: decode(this.halves.at(-1)! | rest << 16) };
      this.straddling.instruction.isMarked = this.#marksLast;
    }
    return this.straddling.instruction;
  }
}

/** The pages of code of one machine. */
export class CodeCache {
  readonly #byFrame = new Map<number, CodePage[]>();
  readonly #byAddress = new Map<number, CodePage[]>();
  #made = 0;

  /** @param changed Told when a frame is tied to a page, or untied. */
  constructor(private readonly ram: Ram, private readonly changed: () => void) {
    ram.onCodeChange = (frame) => {
      ram.holdsCode[frame] = 0;
      this.#byFrame.delete(frame);
      changed();
    };
  }

  /** The page at a page-aligned address, which the MMU has found to be in `frame`. */
  find(address: number, frame: number): CodePage {
    const tied = this.#byFrame.get(frame) ?? [];
    for (const page of tied) if (page.address === address) return page;
    const halves = new Uint16Array(this.ram.bytes.buffer, frame * PAGE_SIZE, PAGE_SIZE / 2);
    const page = this.#byAddress.get(address)?.find((known) => areEqual(known.halves, halves)) ??
      this.#add(address, halves.slice());
    this.#byFrame.set(frame, [page, ...tied].slice(0, MAX_TIES));
    this.ram.holdsCode[frame] = 1;
    this.changed();
    return page;
  }

  #add(address: number, halves: Uint16Array): CodePage {
    if (this.#made === MAX_PAGES) {
      this.#made = 0;
      this.#byFrame.clear();
      this.#byAddress.clear();
    }
    const page = new CodePage(this.#made++, address, halves);
    this.#byAddress.set(
      address,
      [page, ...this.#byAddress.get(address) ?? []].slice(0, MAX_VERSIONS),
    );
    return page;
  }
}

function areEqual(one: Uint16Array, other: Uint16Array): boolean {
  for (let index = 0; index < one.length; index++) if (one[index] !== other[index]) return false;
  return true;
}
