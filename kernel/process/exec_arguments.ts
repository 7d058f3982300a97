// The arguments and the environment of a new program, and how large they may be.

import { E2BIG } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import { RLIMIT_STACK } from "../../abi/resource.ts";
import { POINTER } from "../../abi/structs.ts";
import { readString, readStruct } from "../../mm/user_copy.ts";
import type { Launch } from "../traps/context.ts";
import { STACK_SIZE } from "./rlimits.ts";
import type { Thread } from "./thread.ts";

/** The arguments and the environment get a quarter of `RLIMIT_STACK`, but within these bounds. */
const [MIN_ARG_MAX, MAX_ARG_MAX] = [32 * PAGE_SIZE, STACK_SIZE * 3 / 4];
/** The most bytes in one of their strings, with its NUL. */
const MAX_STRING = 32 * PAGE_SIZE;

/** As in Linux, the strings and their pointers share `ARG_MAX` with the path. */
function roomFor({ rlimits }: Thread, path: string): number {
  const quarter = Math.floor(rlimits[RLIMIT_STACK].cur / 4);
  return Math.max(MIN_ARG_MAX, Math.min(quarter, MAX_ARG_MAX)) - fromOsString(path).length - 1;
}

/** Whether strings that the kernel has added to still fit. */
export function fitArgMax(thread: Thread, path: string, strings: readonly string[]): boolean {
  const size = strings.reduce((sum, text) => sum + POINTER.size + fromOsString(text).length + 1, 0);
  return size <= roomFor(thread, path);
}

/** Reads both arrays from user memory, or gives a negated errno. */
export function readArguments(
  thread: Thread,
  path: string,
  argvArray: number,
  environmentArray: number,
): Pick<Launch, "argv" | "environment"> | number {
  const { space } = thread;
  let room = roomFor(thread, path);
  const [argv, environment]: string[][] = [[], []];
  for (const [array, strings] of [[argvArray, argv], [environmentArray, environment]] as const) {
    while (array !== 0) {
      const pointer = readStruct(space, array + strings.length * POINTER.size, POINTER);
      if (typeof pointer === "number") return pointer;
      if (pointer.value === 0) break;
      const bytes = readString(space, pointer.value, MAX_STRING);
      if (typeof bytes === "number") return bytes;
      room -= POINTER.size + bytes.length + 1;
      if (bytes.length === MAX_STRING || room < 0) return -E2BIG;
      strings.push(toOsString(bytes));
    }
  }
  // Linux never starts a program without an argv[0].
  return { argv: argv.length > 0 ? argv : [""], environment };
}
