// Tells a file's own code from what the compiler and the linker have added to it.
//
// The linker keeps the order of its command line, where the libraries come last. So a static
// program's code is laid out like this:
//
//   | seldom-run parts of all | main | start-up parts | _start | own code | C++ library | C library |

import type { Range } from "../../../mm/page_table.ts";
import { A0 } from "../registers.ts";
import type { DebugInfo } from "./debug_info.ts";
import { type Code, isCall } from "./frame_layout.ts";

/** A program may instantiate a template of these namespaces, but only the C++ library defines more. */
const CXX_LIBRARY = /^(__cxa_|__gxx_|_ZN?K?(S[tsaiod]|9__gnu_cxx|10__cxxabiv1))/;
/** How many instructions of `_start` are read. */
const MAX_START = 32;

/** Whether an address of a static executable is in the program's own code. */
export function ownInStatic(
  debugInfo: DebugInfo,
  code: Code,
  entry: number,
): (address: number) => boolean {
  const { main = entry, startMain = Infinity, end: startEnd = entry } = readStart(code, entry);
  const cxxLibrary = debugInfo.functions.find(({ name, start, isStrong }) =>
    start > entry && isStrong && CXX_LIBRARY.test(name)
  );
  const end = Math.min(cxxLibrary?.start ?? Infinity, debugInfo.cLibraryStart, startMain);
  return (address) => {
    if (debugInfo.lineAt(address)) return true;
    const name = debugInfo.functionAt(address)?.name;
    // Without a C library there is nothing else in the file.
    if (end === Infinity) return true;
    if (name === "_start" || address >= end) return false;
    return address >= entry ? address >= startEnd : (name ? name === "main" : address >= main);
  };
}

/** The same for a file that is linked dynamically. `stubs` are its calls into other files. */
export function ownInDynamic(
  debugInfo: DebugInfo,
  code: Code,
  entry: number,
  stubs: Range,
): (address: number) => boolean {
  const { end = entry } = readStart(code, entry);
  return (address) =>
    (address < stubs.start || address >= stubs.end) && (address < entry || address >= end) &&
    debugInfo.functionAt(address)?.name !== "_start";
}

/** Where a static executable's `main` is, if it has a C library that calls one. */
export function findMain(
  { functions, cLibraryStart }: DebugInfo,
  code: Code,
  entry: number,
): number | undefined {
  return cLibraryStart < Infinity
    ? functions.find(({ name }) => name === "main")?.start
    : readStart(code, entry).main;
}

/** glibc's `_start` puts the address of `main` in `a0`, and ends with a call of `__libc_start_main`. */
function readStart(code: Code, entry: number): { main?: number; startMain?: number; end?: number } {
  const x = new Array<number>(32).fill(NaN);
  for (let pc = entry, count = 0, next; count < MAX_START && (next = code(pc)); count++) {
    const { kind, name, rd, rs1, imm, length } = next;
    if (isCall(next) && code(pc + length)?.kind === "ebreak") {
      return {
        main: x[A0] || undefined,
        startMain: (kind === "jal" ? pc : x[rs1]) + imm || undefined,
        end: pc + length,
      };
    }
    x[rd] = kind === "auipc"
      ? pc + imm
      : kind === "immediate" && name === "add"
      ? x[rs1] + imm
      : NaN;
    pc += length;
  }
  return {};
}
