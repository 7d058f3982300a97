// How typed methods pass plain objects to calls that take pointers.

import type { IpcPerm } from "../../../abi/ipc_structs.ts";
import type { Layout } from "../../../abi/layout.ts";
import { fromOsString } from "../../../abi/os_string.ts";
import { POINTER } from "../../../abi/structs.ts";

/** What a pointer argument points to. */
export interface Pointee {
  readonly size: number;
  /** The bytes to put at `address` before the call. */
  readonly contents?: (address: number) => ArrayLike<number>;
  /** Takes the bytes that the call left there. */
  readonly receive?: (bytes: Uint8Array) => void;
  /** How many bytes the call filled, going by its result. The default is all. */
  readonly filledLength?: (result: number) => number;
  /** Whether the call filled them. The default is that it did on success. */
  readonly filledWhen?: (result: number, errno: number) => boolean;
}

/** Whether no value is NaN or a fraction. A call that would take one gets NaN, and so `EINVAL`. */
export function allWhole(values: readonly unknown[]): boolean {
  return values.every((value) => typeof value !== "number" || value === Math.trunc(value));
}

/** Bytes for the call to read. */
export function inputBytes(bytes: ArrayLike<number>): Pointee {
  return { size: bytes.length, contents: () => bytes };
}

/** A C string for the call to read. */
export function inputString(text: string): Pointee {
  return inputBytes(fromOsString(`${text}\0`));
}

/** A null-terminated array of C strings, with the strings right behind it. */
export function inputStrings(texts: readonly string[]): Pointee {
  const strings = texts.map((text) => fromOsString(`${text}\0`));
  const arraySize = (strings.length + 1) * POINTER.size;
  const size = strings.reduce((sum, { length }) => sum + length, arraySize);
  const contents = (address: number): Uint8Array => {
    const bytes = new Uint8Array(size);
    let offset = arraySize;
    strings.forEach((string, index) => {
      bytes.set(POINTER.encode({ value: address + offset }), index * POINTER.size);
      bytes.set(string, offset);
      offset += string.length;
    });
    return bytes;
  };
  return { size, contents };
}

/** A struct for the call to read. A number is a pointer already, and stays as it is. */
export function input<T extends Record<keyof T, number | bigint>>(
  layout: Layout<T>,
  struct: Partial<T> | number,
): Pointee | number {
  if (typeof struct !== "object" || !struct) return struct;
  return allWhole(Object.values(struct)) ? inputBytes(layout.append([], struct)) : NaN;
}

/** The struct of an `IPC_SET`. A missing id or mode is `EINVAL`: as 0 it would mean root. */
export function inputPermissions<T extends IpcPerm & Record<keyof T, number>>(
  layout: Layout<T>,
  struct: Partial<T>,
): Pointee | number {
  return input(layout, { uid: NaN, gid: NaN, mode: NaN, ...struct });
}

/** A struct for the call to fill; its fields are copied into `target`. A number is a pointer. */
export function output<T extends Record<keyof T, number | bigint>>(
  layout: Layout<T>,
  target: object | number,
  filledWhen?: Pointee["filledWhen"],
): Pointee | number {
  if (typeof target !== "object" || !target) return target;
  return {
    size: layout.size,
    filledWhen,
    receive: (bytes) => Object.assign(target, layout.decode(bytes)),
  };
}

/** Two descriptors for the call to fill in. They replace what `ends` holds. */
export function outputEnds(ends: number[]): Pointee {
  return {
    size: 8,
    receive: (bytes) => ends.splice(0, ends.length, ...new Int32Array(bytes.buffer)),
  };
}
