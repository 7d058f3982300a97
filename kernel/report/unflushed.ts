// Output that a process has printed, and that its C library never passed on to the console.

import { toOsString } from "../../abi/os_string.ts";
import { peek } from "../../mm/peek.ts";
import type { Thread } from "../process/thread.ts";
import type { UnflushedOutput } from "./report.ts";

/** How many of the last bytes a report keeps. */
const MAX_KEPT = 1024;

/** What would be lost if the thread's process ended now, as a field of the report. It leaves no mark. */
export function unflushedBy({ process, files, space }: Thread): { unflushed?: UnflushedOutput } {
  const console = files.descriptor(1)?.file.inode.kind.console;
  // A child of `vfork` has only borrowed its parent's buffer.
  if (!console || process.vforkCaller) return {};
  // Any of the threads may be the one that is writing the buffer out.
  const ranges = process.threads.map(({ context }) => context.bufferedOutput?.());
  if (ranges.includes(undefined)) return {};
  const { start, end } = ranges[0]!;
  const length = Math.min(end - start, MAX_KEPT);
  const kept = peek(space, end - length, length);
  if (kept.length < length) return {};
  return { unflushed: { size: end - start, text: toOsString(Uint8Array.from(kept)), console } };
}
