// How large a program's files may be. Each is refused by its size, before any of it is read.

import { MAX_MEMORY, UsageError } from "../../mod.ts";
import { withHostFile } from "./paths.ts";

/** The most bytes in a script, a source file, or a test's input or expected output. */
export const MAX_TEXT_SIZE: number = 64 * 2 ** 20;

/** Refuses what is not a plain file of at most `MAX_TEXT_SIZE` bytes. */
export function requireTextSize(path: string): void {
  const { isFile, size } = withHostFile(path, Deno.statSync);
  // A pipe or a device has no size, and may have no end.
  if (!isFile) throw new UsageError(`cannot read ${path}: it is not a plain file`);
  if (size <= MAX_TEXT_SIZE) return;
  throw new UsageError(
    `${path} is ${inUnits(size)}, and the limit for such a file is ${inUnits(MAX_TEXT_SIZE)}`,
  );
}

/** Refuses an executable that is larger than the RAM which is to hold its file. */
export function requireRoom(name: string, size: number, memory: number = MAX_MEMORY): void {
  if (size <= Math.min(memory, MAX_MEMORY)) return;
  throw new UsageError(
    size > MAX_MEMORY
      ? `${name} is larger than any machine's memory`
      : `${name} is ${inUnits(size)}, larger than the machine's memory of ${
        inUnits(memory)
      }; strip it, or raise --memory`,
  );
}

function inUnits(bytes: number): string {
  return bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} KiB` : `${Math.ceil(bytes / 2 ** 20)} MiB`;
}
