// The numbers, bytes and text in a packet, which are all written in hexadecimal.

import { Buffer } from "node:buffer";
import { fromOsString, toOsString } from "../../../abi/os_string.ts";

/** A packet that cannot be carried out. The message, if there is one, is for gdb's user. */
export class Refusal extends Error {}

export function parseNumber(text: string | undefined): number {
  if (!/^[\da-f]{1,16}$/i.test(text ?? "")) throw new Refusal();
  return parseInt(text!, 16);
}

/** Exactly so many numbers, with commas between them. */
export function parseNumbers(text: string, count: number): number[] {
  const numbers = text.split(",").map(parseNumber);
  if (numbers.length !== count) throw new Refusal();
  return numbers;
}

export function parseBytes(text: string | undefined): Uint8Array {
  if (text === undefined || text.length % 2 !== 0 || /[^\da-f]/i.test(text)) throw new Refusal();
  return Buffer.from(text, "hex");
}

export function parseText(text: string | undefined): string {
  return toOsString(parseBytes(text));
}

/** A thread's id; `undefined` for "any" and "all". */
export function parseThread(text: string | undefined): number | undefined {
  return text === undefined || text === "-1" ? undefined : parseNumber(text) || undefined;
}

export function formatByte(value: number): string {
  return value.toString(16).padStart(2, "0");
}

export function formatBytes(data: Uint8Array | string): string {
  return Buffer.from(typeof data === "string" ? fromOsString(data) : data).toString("hex");
}
