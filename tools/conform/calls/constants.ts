// C's constants. A C program names them, so it gets its own system's values.

import * as errno from "../../../abi/errno.ts";
import * as fcntl from "../../../abi/fcntl.ts";
import * as ipc from "../../../abi/ipc.ts";
import * as mman from "../../../abi/mman.ts";
import * as msg from "../../../abi/msg.ts";
import * as sem from "../../../abi/sem.ts";
import * as sigaction from "../../../abi/sigaction.ts";
import * as signals from "../../../abi/signals.ts";
import { type Expression, type Pointer, type Result, term } from "../expression.ts";

const NUMBERS = { ...errno, ...fcntl, ...ipc, ...mman, ...msg, ...sem, ...sigaction, ...signals };
type Name = keyof typeof NUMBERS;

/** Errors, flags, commands and signals, by their names in C. */
export const CONSTANTS = Object.fromEntries(
  Object.entries(NUMBERS).map(([name, value]) => [name, term("int", name, Number(value))]),
) as Readonly<Record<Name, Result>>;

/** Those that POSIX.1-2017 lacks. A program that uses one skips where it is undefined. */
export const OPTIONAL_CONSTANTS: readonly Name[] = [
  "F_ADD_SEALS",
  "F_GET_SEALS",
  "F_SEAL_FUTURE_WRITE",
  "MAP_ANONYMOUS",
  "MAP_FIXED_NOREPLACE",
  "MFD_CLOEXEC",
  "MREMAP_DONTUNMAP",
  "MREMAP_FIXED",
  "MREMAP_MAYMOVE",
  "MSG_EXCEPT",
  "SHM_DEST",
  "SHM_EXEC",
  "SHM_NORESERVE",
  "SHM_REMAP",
];

/** The null pointer. */
export const NULL: Pointer = term("char *", "NULL", 0);

/** The size of a page. */
export const PAGE: Expression<"long"> = term("long", "PAGE", mman.PAGE_SIZE, {
  source: "#define PAGE sysconf(_SC_PAGESIZE)",
  withoutLibc: "",
});

/** The alignment of an attachment. */
export const SHMLBA: Expression<"long"> = term("long", "SHMLBA", ({ shmlba }) => shmlba);

/** Permission bits, which C shows in octal. */
export function mode(bits: number): Result {
  return term("int", `0${bits.toString(8).padStart(3, "0")}`, bits);
}

/** An ASCII letter. */
export function letter(character: string): Result {
  return term("int", `'${character}'`, character.charCodeAt(0));
}
