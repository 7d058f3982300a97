// The types of syscall arguments: how a register becomes a value, and how the trace shows it.

import { AT_FDCWD } from "../../abi/fcntl.ts";
import { hex, nameOf, type Names, signalName } from "../../abi/names.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { peek } from "../../mm/peek.ts";
import type { Word } from "./context.ts";

/** One parameter of a syscall. Its methods get only words that a register could hold. */
export interface Argument<Value = number> {
  readonly name: string;
  decode(word: Word): Value;
  /** `next` is the following argument, which for a buffer is its length. `previous` may be a command. */
  format(word: Word, space: AddressSpace, next: Word, previous?: Word): string;
}

/** How many bytes of a buffer or path the trace shows. */
const SHOWN_BYTES = 48;

/** Whether a 64-bit register could hold a value. A script can pass ones that none could. */
export function fitsRegister(word: Word): boolean {
  return (typeof word === "bigint" || Number.isInteger(word)) && word >= -(2 ** 63) &&
    word < 2 ** 64;
}

/** The low 32 bits, signed, which is all that Linux reads of an `int`. */
function toInt(word: Word): number {
  return typeof word === "number" ? word | 0 : Number(BigInt.asIntN(32, word));
}

function toSigned(word: Word): bigint {
  return BigInt.asIntN(64, BigInt(word));
}

function toUnsigned(word: Word): bigint {
  return BigInt.asUintN(64, BigInt(word));
}

/** A C `int`. */
export function int(name: string): Argument {
  return { name, decode: toInt, format: (word) => String(toInt(word)) };
}

/** An unsigned 32-bit value, such as a user or group id. */
export function id(name: string): Argument {
  return { ...int(name), decode: (word) => toInt(word) >>> 0 };
}

/** An IPC key. */
export function key(name: string): Argument {
  return {
    name,
    decode: toInt,
    format: (word) => toInt(word) ? hex(toInt(word) >>> 0) : "IPC_PRIVATE",
  };
}

/** A signal number. */
export function signal(name: string): Argument {
  return { name, decode: toInt, format: (word) => signalName(toInt(word)) };
}

/** An `int` that is one of several constants. */
export function choice(name: string, names: Names): Argument {
  return { name, decode: toInt, format: (word) => nameOf(names, toInt(word)) };
}

/** An `int` of flag bits. Bits without a name show in octal, as a mode does. */
export function flags(name: string, names: Readonly<Record<string, number>>): Argument {
  const format = (word: Word): string => {
    let rest = toInt(word);
    if (rest === 0) return nameOf(names, 0);
    const parts: string[] = [];
    for (const [flag, bits] of Object.entries(names)) {
      if (bits === 0 || (rest & bits) !== bits) continue;
      parts.push(flag);
      rest &= ~bits;
    }
    return (rest === 0 ? parts : [...parts, `0${(rest >>> 0).toString(8)}`]).join("|");
  };
  return { name, decode: toInt, format };
}

/** A `size_t`. Past 53 bits it is rounded, but stays too large for anything to accept. */
export function size(name: string): Argument {
  return {
    name,
    decode: (word) => word >= 0 ? Number(word) : Number(toUnsigned(word)),
    format: (word) => String(toUnsigned(word)),
  };
}

/** A C `long`, with all 64 bits. */
export function long(name: string): Argument<bigint> {
  return { name, decode: toSigned, format: (word) => String(toSigned(word)) };
}

/** A file offset. Past 53 bits it is rounded, but stays too large for any file. */
export function offset(name: string): Argument {
  return { ...long(name), decode: (word) => Number(toSigned(word)) };
}

/** The descriptor of the folder that a relative path starts from. */
export function folder(name: string): Argument {
  return choice(name, { AT_FDCWD });
}

/** A pointer. One too large to hold exactly keeps its alignment and stays far outside user space. */
export function address(name: string): Argument {
  return {
    name,
    decode: (word) => word >= 0 && word < 2 ** 52 ? Number(word) : 2 ** 52 + (toInt(word) >>> 0),
    format: (word) => Number(word) === 0 ? "NULL" : hex(toUnsigned(word)),
  };
}

/** A pointer to bytes that the call reads. The next argument is their length. */
export function buffer(name: string): Argument {
  const pointer = address(name);
  const format = (word: Word, space: AddressSpace, length: Word): string => {
    const bytes = peek(space, pointer.decode(word), Math.min(Number(length), SHOWN_BYTES));
    if (bytes.length === 0) return pointer.format(word, space, length);
    return quote(bytes) + (bytes.length < length ? "..." : "");
  };
  return { ...pointer, format };
}

/** A pointer to a string that ends in NUL. */
export function string(name: string): Argument {
  const format = (word: Word, space: AddressSpace): string => {
    const length = peek(space, Number(word), SHOWN_BYTES).indexOf(0);
    return buffer(name).format(word, space, length < 0 ? Infinity : length);
  };
  return { ...address(name), format };
}

function quote(bytes: number[]): string {
  return JSON.stringify(new TextDecoder().decode(Uint8Array.from(bytes)));
}
