// Names an address of a binary: its function or variable from the symbol table, and its line from DWARF.

import { type AllocatorName, allocatorNamed } from "../../../abi/allocators.ts";
import { SYMBOL } from "../../../abi/elf.ts";
import { countLeading } from "../../../kernel/count_leading.ts";
import { findAtomicMacros } from "./atomic_macros.ts";
import { findInlinedCalls, type InlinedCall } from "./inlined_calls.ts";
import { type LineRange, type LineTable, readLineTable } from "./line_table.ts";
import { stringAt } from "./string_at.ts";

const [STT_OBJECT, STT_FUNC] = [1, 2];
const STB_GLOBAL = 1;
/** Templates and fortified wrappers are compiled into the program, but their lines are a library's. */
export const LIBRARY_HEADER: RegExp = /\/include\/(.+\/)?(c\+\+|bits)\//;
const ATOMIC_HEADER = /\/include\/c\+\+\/.*atomic[^/]*(\/[^/]+)?$/;
const MAX_SYMBOLS = 200_000;

/** A function or a variable. */
export interface NamedRange {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** Whether it is global, and no other file may define it too, as any may a template. */
  readonly isStrong: boolean;
}

/** What a file says about its addresses, which are those in the file. */
export class DebugInfo {
  /** In the order of their addresses. */
  readonly functions: NamedRange[];
  /** Where the symbols say that the C library's code starts, in a static program. */
  readonly cLibraryStart: number;
  /** The allocator functions that it defines, by where each starts. */
  readonly allocators: Map<number, AllocatorName> = new Map();
  readonly #variables: NamedRange[];
  readonly #lines: LineTable;
  #inlinedCalls: InlinedCall[] | undefined;
  #atomicMacros: Set<string> | undefined;

  constructor(private readonly section: (name: string) => Uint8Array) {
    // A stripped library still names what it exports.
    const full = section(".symtab");
    const [table, names] = full.length === 0
      ? [section(".dynsym"), section(".dynstr")]
      : [full, section(".strtab")];
    const symbols = SYMBOL.decodeAll(table.subarray(0, MAX_SYMBOLS * SYMBOL.size));
    // Of several names for one thing, the last counts; so the plainest goes last.
    const ofType = (type: number): NamedRange[] =>
      symbols.filter(({ info, size }) => (info & 0xf) === type && size > 0)
        .map(({ name, address, size, info }) => ({
          name: stringAt(names, name),
          start: address,
          end: address + size,
          isStrong: info >> 4 === STB_GLOBAL,
        }))
        .sort((one, other) => one.start - other.start || other.name.length - one.name.length);
    this.functions = ofType(STT_FUNC);
    for (const { name, start } of this.functions) {
      const allocator = allocatorNamed(name);
      if (allocator) this.allocators.set(start, allocator);
    }
    this.#variables = ofType(STT_OBJECT);
    this.#lines = readLineTable(section);
    this.#lines.ranges.sort((one, other) => one.start - other.start);
    this.cLibraryStart =
      this.functions.find(({ name }) => name.startsWith("__libc_start"))?.start ?? Infinity;
  }

  functionAt(address: number): NamedRange | undefined {
    return holding(this.functions, address);
  }

  variableAt(address: number): NamedRange | undefined {
    return holding(this.#variables, address);
  }

  lineAt(address: number): LineRange | undefined {
    return holding(this.#lines.ranges, address);
  }

  /** The innermost call in the program's own lines whose inlined code holds an instruction. */
  inlinedCallAt(address: number): InlinedCall | undefined {
    this.#inlinedCalls ??= findInlinedCalls(this.section, this.#lines.files)
      .filter(({ file }) => !LIBRARY_HEADER.test(file));
    return this.#inlinedCalls.findLast(({ start, end }) => start <= address && address < end);
  }

  /** Whether an instruction comes from one of C's atomic macros, or from C++'s atomic types. */
  isAtomicAt(address: number): boolean {
    const range = this.lineAt(address);
    if (!range) return false;
    this.#atomicMacros ??= findAtomicMacros(this.section);
    return ATOMIC_HEADER.test(range.file) ||
      this.#atomicMacros.has(`${range.line}:${range.column}`);
  }
}

function holding<Range extends { start: number; end: number }>(
  sorted: readonly Range[],
  address: number,
): Range | undefined {
  const last: Range | undefined = sorted[countLeading(sorted, ({ start }) => start <= address) - 1];
  return last && address < last.end ? last : undefined;
}
