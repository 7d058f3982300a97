// What version 1 had in /bin. Its ipcs and ipcrm have since been rewritten, and a recording holds each
// of their calls, so here they stay as they were.

import { IPC_PRIVATE, IPC_RMID } from "../../abi/ipc.ts";
import { errnoName } from "../../abi/names.ts";
import type { Operation } from "../../userland/script/operation.ts";
import type { Sys } from "../../userland/script/sys/sys.ts";
import type { Script } from "../../userland/script/task.ts";

// deno-fmt-ignore
const NAMES = [
  "share", "readonly", "shm-rnd", "eacces", "einval", "emfile", "enomem", "cow", "repair", "ring",
  "meet", "ipcs", "ipcrm",
];

/** Its programs in their order, given today's. */
export function version1Bin(today: Readonly<Record<string, Script>>): Record<string, Script> {
  const scripts: typeof today = { ...today, ipcs, ipcrm };
  return Object.fromEntries(
    NAMES.filter((name) => name in today).map((name) => [name, scripts[name]]),
  );
}

/** For each file: the heading, and the columns to show. */
const TABLES: Readonly<Record<string, readonly string[]>> = {
  msg: ["Message Queues", "msqid", "uid", "perms", "cbytes", "qnum"],
  shm: ["Shared Memory Segments", "shmid", "uid", "perms", "size", "nattch"],
  sem: ["Semaphore Arrays", "semid", "uid", "perms", "nsems"],
};

/** Prints one table for each kind of object. */
function* ipcs(sys: Sys): ReturnType<Script> {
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

const USAGE = "usage: ipcrm [-m|-s|-q ID] [-M|-S|-Q KEY] ...\n";

/** Removes each object named, and exits with 1 if any could not be. */
function* ipcrm(sys: Sys): ReturnType<Script> {
  const args = sys.argv.slice(1);
  let status = 0;
  do {
    const [flag = "", text = ""] = args.splice(0, 2);
    const byKey = /^-[MSQ]$/.test(flag);
    const value = Number(text);
    // A get call on IPC_PRIVATE would make an object and not find one.
    const valid = /^(0x[\da-f]+|\d+)$/i.test(text) && value < 2 ** 32 &&
      !(byKey && value === IPC_PRIVATE);
    if (!/^-[msq]$/i.test(flag) || !valid) {
      yield* sys.writeAll(2, USAGE);
      return 2;
    }
    const kind = flag[1].toLowerCase();
    const id = byKey ? yield* find(sys, kind, value) : value;
    if (id === -1 || (yield* remove(sys, kind, id)) === -1) {
      yield* sys.writeAll(
        2,
        `ipcrm: ${flag} ${text}: ${errnoName(sys.errno)}\n`,
      );
      status = 1;
    }
  } while (args.length > 0);
  return status;
}

function find(sys: Sys, kind: string, key: number): Operation<number> {
  if (kind === "m") return sys.shmget(key, 0, 0);
  return kind === "s" ? sys.semget(key, 0, 0) : sys.msgget(key, 0);
}

function remove(sys: Sys, kind: string, id: number): Operation<number> {
  if (kind === "m") return sys.shmctl(id, IPC_RMID);
  return kind === "s" ? sys.semctl(id, 0, IPC_RMID) : sys.msgctl(id, IPC_RMID);
}
