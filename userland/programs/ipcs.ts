// Lists the machine's IPC objects, as ipcs(1) does: by reading /proc/sysvipc.

import type { Script, Sys } from "kernlet";

/** For each file: the heading, and the columns to show. */
const TABLES: Readonly<Record<string, readonly string[]>> = {
  msg: ["Message Queues", "msqid", "uid", "perms", "cbytes", "qnum"],
  shm: ["Shared Memory Segments", "shmid", "uid", "perms", "size", "nattch"],
  sem: ["Semaphore Arrays", "semid", "uid", "perms", "nsems"],
};

/** Prints one table for each kind of object. */
export default function* (sys: Sys): ReturnType<Script> {
  for (const [file, [heading, ...columns]] of Object.entries(TABLES)) {
    const text = yield* sys.readFile(`/proc/sysvipc/${file}`);
    if (text === -1) return 1;
    const [names, ...rows] = text.trim().split("\n").map((line) => line.trim().split(/\s+/));
    yield* sys.print(`------ ${heading} ------`);
    yield* sys.print(align(["key", ...columns]));
    for (const row of rows) {
      const key = `0x${(Number(row[0]) >>> 0).toString(16).padStart(8, "0")}`;
      yield* sys.print(
        align([key, ...columns.map((column) => row[names.indexOf(column)])]),
      );
    }
  }
}

function align(cells: string[]): string {
  return cells.map((cell) => cell.padEnd(10)).join(" ").trimEnd();
}
