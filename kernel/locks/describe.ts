// Locks in words: for a deadlock report, and for /proc/locks.

import { F_WRLCK } from "../../abi/fcntl.ts";
import { OpenFile } from "../fs/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { Wait, WaitQueue } from "../scheduling/wait.ts";
import type { FileLocks, LockKind } from "./file_locks.ts";
import { type FileLock, LAST_BYTE } from "./lock_table.ts";

/** As in "a write lock on bytes 0 to 9 of /tmp/file". */
export function describeLock(
  kind: LockKind,
  { type, first, last }: FileLock,
  { path }: OpenFile,
): string {
  if (kind === "flock") return `${type === F_WRLCK ? "an exclusive" : "a shared"} lock on ${path}`;
  const part = last === LAST_BYTE
    ? first === 0n ? "" : `bytes ${first} and up of `
    : first === last
    ? `byte ${first} of `
    : `bytes ${first} to ${last} of `;
  return `a ${type === F_WRLCK ? "write" : "read"} lock on ${part}${path}`;
}

/** A wait whose reason names who is in the way when it is read, since `fork` and `close` change that. */
export function waitFor(
  kernel: Kernel,
  wanted: string,
  { owner, pid }: FileLock,
  queue: WaitQueue,
): Wait {
  return {
    queue,
    get reason(): string {
      const holders = kernel.living()
        .filter(({ files }) =>
          files.descriptors === owner || files.openFiles().some((file) => file === owner)
        )
        .map((process) => `pid ${process.pid}`);
      return `${wanted}, held by ${holders.join(" and ") || `a file that pid ${pid} opened`}`;
    },
  };
}

/** The text of `/proc/locks`. It lists the locks that are held, and not those who wait. */
export function listLocks({ tables }: FileLocks): string {
  const rows = Object.entries(tables).flatMap(([kind, files]) =>
    [...files].flatMap(([inode, { held }]) =>
      [...held.values()].flat().map(({ owner, pid, type, first, last }) => {
        const name = kind === "flock" ? "FLOCK " : owner instanceof OpenFile ? "OFDLCK" : "POSIX ";
        const file = `00:0${inode.device}:${inode.number}`;
        const holder = name === "OFDLCK" ? -1 : pid;
        return `${name} ADVISORY  ${
          type === F_WRLCK ? "WRITE" : "READ"
        } ${holder} ${file} ${first} ${last === LAST_BYTE ? "EOF" : last}`;
      })
    )
  );
  return rows.map((row, index) => `${index + 1}: ${row}\n`).join("");
}
