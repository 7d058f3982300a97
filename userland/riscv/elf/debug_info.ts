// Names an address of a binary: its function or variable from the symbol table, and its line from DWARF.

import { SYMBOL } from "../../../abi/elf.ts";
import { countLeading } from "../../../kernel/count_leading.ts";
import { type LineRange, readLineTable } from "./line_table.ts";
import { stringAt } from "./string_at.ts";

const [STT_OBJECT, STT_FUNC] = [1, 2];
const MAX_SYMBOLS = 200_000;

/** A function or a variable. */
export interface NamedRange {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** What a file says about its addresses, which are those in the file. */
export class DebugInfo {
  readonly #functions: NamedRange[];
  readonly #variables: NamedRange[];
  readonly #lines: LineRange[];
  /** Where the C library's code starts. The linker puts the program's own before it. */
  readonly #libraryStart: number;
  readonly #isStripped: boolean;

  constructor(section: (name: string) => Uint8Array) {
    // A stripped library still names what it exports.
    const full = section(".symtab");
    this.#isStripped = full.length === 0;
    const [table, names] = this.#isStripped
      ? [section(".dynsym"), section(".dynstr")]
      : [full, section(".strtab")];
    const symbols = SYMBOL.decodeAll(table.subarray(0, MAX_SYMBOLS * SYMBOL.size));
    // Of several names for one thing, the last counts; so the plainest goes last.
    const ofType = (type: number): NamedRange[] =>
      symbols.filter(({ info, size }) => (info & 0xf) === type && size > 0)
        .map(({ name, address, size }) => ({
          name: stringAt(names, name),
          start: address,
          end: address + size,
        }))
        .sort((one, other) => one.start - other.start || other.name.length - one.name.length);
    this.#functions = ofType(STT_FUNC);
    this.#variables = ofType(STT_OBJECT);
    this.#lines = readLineTable(section).sort((one, other) => one.start - other.start);
    this.#libraryStart =
      this.#functions.find(({ name }) => name.startsWith("__libc_start"))?.start ?? Infinity;
  }

  functionAt(address: number): NamedRange | undefined {
    return holding(this.#functions, address);
  }

  variableAt(address: number): NamedRange | undefined {
    return holding(this.#variables, address);
  }

  lineAt(address: number): LineRange | undefined {
    return holding(this.#lines, address);
  }

  /** Whether an address is known to be in what the linker adds: `_start`, or a stub that calls a library. */
  isGlue(address: number): boolean {
    const name = this.functionAt(address)?.name;
    return name ? name === "_start" : !this.#isStripped && !this.lineAt(address);
  }

  /** Whether an address of a static program is in its own code, and not in the C library's. */
  isOwn(address: number): boolean {
    if (this.lineAt(address)) return true;
    // The library's seldom-used functions come first of all.
    return address < this.#libraryStart &&
      !/^(_|abort$)/.test(this.functionAt(address)?.name ?? "");
  }
}

function holding<Range extends { start: number; end: number }>(
  sorted: readonly Range[],
  address: number,
): Range | undefined {
  const last: Range | undefined = sorted[countLeading(sorted, ({ start }) => start <= address) - 1];
  return last && address < last.end ? last : undefined;
}
