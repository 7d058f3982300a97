// The System V IPC objects that exist, from /proc/sysvipc.

import { readProc } from "./proc.ts";
import type { Steps, Tool } from "./utility.ts";

/** Segments, message queues or semaphore sets. */
export type Kind = "shm" | "msg" | "sem";

/** An object's numbers, by the headings of its file; and whatever its kind, its `id`. */
export type IpcObject = Readonly<Record<string, number>>;

/** Every object of a kind. */
export function* listObjects(tool: Tool, kind: Kind): Steps<IpcObject[]> {
  const text = yield* readProc(tool, `sysvipc/${kind}`);
  const [headings, ...rows] = text.trim().split("\n").map((line) => line.trim().split(/\s+/));
  return rows.map((row) =>
    Object.fromEntries(
      headings.with(1, "id").map((
        name,
        at,
      ) => [name, parseInt(row[at], name === "perms" ? 8 : 10)]),
    )
  );
}
