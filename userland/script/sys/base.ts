// The root of `sys`: raw syscalls, loads and stores. The typed methods in the files beside this one
// are built on these, one topic a class, and `sys.ts` puts the topics together.

import { E2BIG } from "../../../abi/errno.ts";
import type { AnySyscallName, SyscallName } from "../../../abi/syscall_numbers.ts";
import { toBytes, toText } from "../../../abi/text.ts";
import type { Word } from "../../../kernel/traps/context.ts";
import { roundDown } from "../../../mm/ram.ts";
import {
  AccessOperation,
  type Operation,
  Sequence,
  type Steps,
  SyscallOperation,
  type Transfer,
} from "../operation.ts";
import type { Runtime } from "../runtime.ts";
import { STACK_BOTTOM } from "../stack.ts";
import { textOf } from "../stack_trace.ts";
import type { Pointee } from "./pointee.ts";

const STACK_ALIGNMENT = 16;

/**
 * Raw syscalls and memory accesses.
 *
 * @internal
 */
export class BaseSys {
  /** Only kernlet makes one. */
  constructor(protected readonly runtime: Runtime) {}

  /** The error of this process's last failed call. */
  get errno(): number {
    return this.runtime.task.errno;
  }

  set errno(value: number) {
    this.runtime.task.errno = value;
  }

  /** The program's name, then its arguments. */
  get argv(): readonly string[] {
    return this.runtime.launch.argv;
  }

  /** The environment's variables. */
  get env(): Readonly<Record<string, string>> {
    return this.runtime.env;
  }

  /** Any call by its Linux riscv64 name or a module's, with raw numbers and pointers to guest memory. */
  syscall(name: AnySyscallName, ...args: Word[]): Operation<number> {
    const { numbers } = this.runtime.launch;
    if (!Object.hasOwn(numbers, name)) {
      this.runtime.refuse(
        `unknown syscall name "${textOf(name)}"; use the name that Linux has on riscv64`,
      );
    }
    return new SyscallOperation(
      this.runtime,
      numbers[name],
      args.every(isWord) ? args : args.map((arg) => isWord(arg) ? arg : NaN),
    );
  }

  /** Reads a byte. */
  load8(address: number): Operation<number> {
    return this.#load(address, 1, (memory, at) => memory.getUint8(at));
  }

  /** Reads 16 bits, unsigned and little-endian. */
  load16(address: number): Operation<number> {
    return this.#load(address, 2, (memory, at) => memory.getUint16(at, true));
  }

  /** Reads 32 bits, unsigned and little-endian. */
  load32(address: number): Operation<number> {
    return this.#load(address, 4, (memory, at) => memory.getUint32(at, true));
  }

  /** Reads 64 bits, unsigned and little-endian. */
  load64(address: number): Operation<bigint> {
    return this.#load(address, 8, (memory, at) => memory.getBigUint64(at, true));
  }

  /** Writes the low 8 bits of `value`. */
  store8(address: number, value: number): Operation<void> {
    return this.#store(address, 1, (memory, at) => memory.setUint8(at, value));
  }

  /** Writes the low 16 bits of `value`. */
  store16(address: number, value: number): Operation<void> {
    return this.#store(address, 2, (memory, at) => memory.setUint16(at, value, true));
  }

  /** Writes the low 32 bits of `value`. */
  store32(address: number, value: number): Operation<void> {
    return this.#store(address, 4, (memory, at) => memory.setUint32(at, value, true));
  }

  /** Writes the low 64 bits of `value`. */
  store64(address: number, value: bigint): Operation<void> {
    return this.#store(address, 8, (memory, at) => memory.setBigUint64(at, BigInt(value), true));
  }

  /** As `load32`, but atomic: it is no data race, and it sees all that came before the store that it reads. */
  atomicLoad32(address: number): Operation<number> {
    return this.#load(address, 4, (memory, at) => memory.getUint32(at, true), true);
  }

  /** As `store32`, but atomic. */
  atomicStore32(address: number, value: number): Operation<void> {
    return this.#store(address, 4, (memory, at) => memory.setUint32(at, value, true), true);
  }

  /** Adds to a 32-bit word in one step, and returns what it held. */
  fetchAdd32(address: number, amount: number): Operation<number> {
    return this.#update(address, (old) => old + amount);
  }

  /** In one step, writes `value` if the word holds `expected`. Returns what it held. */
  compareExchange32(address: number, expected: number, value: number): Operation<number> {
    return this.#update(address, (old) => old === expected >>> 0 ? value : old);
  }

  /** Reads `length` bytes, as one access. */
  loadBytes(address: number, length: number): Operation<Uint8Array> {
    if (!Number.isInteger(length) || length < 0) throw new RangeError(`${length} is not a length`);
    if (length === 0) return this.#nothing(new Uint8Array());
    return this.#load(address, length, (memory, at) => {
      const bytes = new Uint8Array(length);
      for (let index = 0; index < length; index++) bytes[index] = memory.getUint8(at + index);
      return bytes;
    });
  }

  /** Writes bytes, as one access. */
  storeBytes(address: number, bytes: ArrayLike<number>): Operation<void> {
    const { length } = bytes;
    if (length === 0) return this.#nothing(undefined);
    return this.#store(address, length, (memory, at) => {
      for (let index = 0; index < length; index++) memory.setUint8(at + index, bytes[index]);
    });
  }

  /** Reads UTF-8 text up to a NUL, one byte an access. */
  loadString(address: number): Operation<string> {
    return this.steps(function* () {
      const bytes: number[] = [];
      for (let byte; (byte = yield* this.load8(address + bytes.length)) !== 0;) bytes.push(byte);
      return toText(Uint8Array.from(bytes));
    });
  }

  /** Writes text as UTF-8, and a NUL. */
  storeString(address: number, text: string): Operation<void> {
    return this.storeBytes(address, toBytes(`${text}\0`));
  }

  /** An operation made of others. A fresh `function*` is slow, so common ones call a method. */
  protected steps<T>(body: (this: this) => Steps<T>): Operation<T> {
    return new Sequence(this.runtime, () => body.call(this));
  }

  /** A syscall whose pointer arguments are given as what they point to. Those go on the stack. */
  protected call(name: SyscallName, ...args: (Word | Pointee)[]): Operation<number> {
    return args.some(isPointee)
      ? this.steps(() => this.#callOnStack(name, args))
      : this.syscall(name, ...args as Word[]);
  }

  /** The bytes that a call puts in a buffer, when its result is how many. */
  protected fetch(
    size: number,
    call: (buffer: Pointee) => Operation<number>,
  ): Operation<Uint8Array | -1> {
    return this.steps(function* () {
      let fetched: Uint8Array = new Uint8Array();
      const result = yield* call({
        size: Math.max(0, size),
        filledLength: (result) => result,
        receive: (bytes) => fetched = bytes,
      });
      return result < 0 ? -1 : fetched;
    });
  }

  *#callOnStack(name: SyscallName, args: (Word | Pointee)[]): Steps<number> {
    const { task } = this.runtime;
    const { stackPointer } = task;
    const words = args.map((arg) =>
      isPointee(arg)
        ? task.stackPointer = roundDown(task.stackPointer - arg.size, STACK_ALIGNMENT)
        : arg
    );
    if (task.stackPointer < STACK_BOTTOM) {
      task.stackPointer = stackPointer;
      task.errno = E2BIG;
      return -1;
    }
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      const address = words[index] as number;
      if (isPointee(arg) && arg.contents) yield* this.storeBytes(address, arg.contents(address));
    }
    const result = yield* this.syscall(name, ...words);
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      if (
        !isPointee(arg) || !arg.receive || !(arg.filledWhen?.(result, this.errno) ?? result >= 0)
      ) continue;
      arg.receive(
        yield* this.loadBytes(words[index] as number, arg.filledLength?.(result) ?? arg.size),
      );
    }
    task.stackPointer = stackPointer;
    return result;
  }

  #load<T>(address: number, length: number, transfer: Transfer<T>, isAtomic?: true): Operation<T> {
    return new AccessOperation(
      this.runtime,
      "load",
      asAddress(address),
      length,
      transfer,
      isAtomic,
    );
  }

  #update(address: number, change: (old: number) => number): Operation<number> {
    return new AccessOperation(this.runtime, "update", asAddress(address), 4, (memory, at) => {
      const old = memory.getUint32(at, true);
      memory.setUint32(at, change(old), true);
      return old;
    });
  }

  #store<T>(address: number, length: number, transfer: Transfer<T>, isAtomic?: true): Operation<T> {
    return new AccessOperation(
      this.runtime,
      "store",
      asAddress(address),
      length,
      transfer,
      isAtomic,
    );
  }

  #nothing<T>(value: T): Operation<T> {
    // deno-lint-ignore require-yield
    return this.steps(function* () {
      return value;
    });
  }
}

function isWord(arg: unknown): boolean {
  return typeof arg === "number" || typeof arg === "bigint";
}

function isPointee(arg: Word | Pointee): arg is Pointee {
  return typeof arg === "object" && arg !== null;
}

/** JavaScript callers can pass anything. What is no number must fault, and never reach the kernel. */
function asAddress(address: unknown): number {
  return typeof address === "number"
    ? address
    : typeof address === "bigint"
    ? Number(address)
    : NaN;
}
