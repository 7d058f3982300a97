// Says what a thread waits for, in the trace and in a deadlock report.

import { READABLE, WRITABLE } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { printable } from "../report/text.ts";

const MOST_NAMED = 6;

/** An open file, the descriptor that it was named by, and the `POLL` bits that are wanted of it. */
export interface Watch {
  readonly descriptor: number;
  readonly file: OpenFile;
  readonly events: number;
}

/** Such as "descriptor 3 (pipe:[9]) to be readable, or 5 (pipe:[10]) to be writable". */
export function describeWatches(watches: Iterable<Watch>): string | undefined {
  const named = Iterator.from(watches).take(MOST_NAMED + 1).map(describeWatch).toArray();
  if (named.length > MOST_NAMED) named[MOST_NAMED] = "others";
  return named.length > 0 ? `descriptor ${named.join(", or ")}` : undefined;
}

function describeWatch({ descriptor, file, events }: Watch): string {
  const states = [
    ...events & READABLE ? ["readable"] : [],
    ...events & WRITABLE ? ["writable"] : [],
  ];
  const change = states.length > 0 ? `be ${states.join(" or ")}` : "have an exceptional condition";
  return `${descriptor} (${printable(file.path)}) to ${change}`;
}
