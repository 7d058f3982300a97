// The commands of `fcntl` that lock ranges of bytes.

import { EBADF, EINVAL, EOVERFLOW } from "../../abi/errno.ts";
import {
  F_GETLK,
  F_OFD_GETLK,
  F_OFD_SETLK,
  F_OFD_SETLKW,
  F_RDLCK,
  F_SETLK,
  F_SETLKW,
  F_UNLCK,
  F_WRLCK,
  SEEK_SET,
} from "../../abi/fcntl.ts";
import { EXACT_FLOCK, type ExactFlock } from "../../abi/file_structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import type { FileCommand } from "../fs/file_system.ts";
import { OpenFile } from "../fs/open_file.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import type { FileLocks } from "./file_locks.ts";
import { type FileLock, LAST_BYTE, overlap } from "./lock_table.ts";

/** The six commands, by number. Those with `OFD` in their names are for an open file's own locks. */
export function recordLockCommands(locks: FileLocks): [number, FileCommand][] {
  return [
    [F_GETLK, finder(locks, false)],
    [F_SETLK, setter(locks, false, false)],
    [F_SETLKW, setter(locks, false, true)],
    [F_OFD_GETLK, finder(locks, true)],
    [F_OFD_SETLK, setter(locks, true, false)],
    [F_OFD_SETLKW, setter(locks, true, true)],
  ];
}

function finder(locks: FileLocks, byOpenFile: boolean): FileCommand {
  return (thread, file, argument) => {
    const address = Number(argument);
    const flock = readStruct(thread.space, address, EXACT_FLOCK);
    if (typeof flock === "number") return flock;
    if (!byOpenFile && flock.type !== F_RDLCK && flock.type !== F_WRLCK) return -EINVAL;
    const request = toRequest(thread, file, flock, byOpenFile);
    if (typeof request === "number") return request;
    if (byOpenFile && flock.pid !== 0) return -EINVAL;
    // With `F_UNLCK`, an open file asks what it holds itself.
    const found = request.type === F_UNLCK
      ? locks.tables.record.get(file.inode)?.held.get(file)?.find((lock) => overlap(lock, request))
      : locks.obstacleTo("record", file.inode, request);
    return copyOut(
      thread.space,
      address,
      EXACT_FLOCK.encode(found ? toFlock(found) : { ...flock, type: F_UNLCK }),
    );
  };
}

function setter(locks: FileLocks, byOpenFile: boolean, waits: boolean): FileCommand {
  return function* (thread, file, argument, descriptor): Blocking {
    const { space, files } = thread;
    const flock = readStruct(space, Number(argument), EXACT_FLOCK);
    if (typeof flock === "number") return flock;
    const request = toRequest(thread, file, flock, byOpenFile);
    if (typeof request === "number") return request;
    if (request.type === F_RDLCK ? !file.readable : request.type === F_WRLCK && !file.writable) {
      return -EBADF;
    }
    if (byOpenFile && flock.pid !== 0) return -EINVAL;
    const error = yield* locks.acquire(thread, "record", file, request, waits);
    if (error || byOpenFile || files.file(descriptor) === file) return error;
    // Another thread closed the descriptor meanwhile, so no close would ever release this lock.
    locks.release("record", file.inode, files.descriptors);
    return -EBADF;
  };
}

/** What a `struct flock` asks for, or a negated errno. */
function toRequest(
  { kernel, files, pid }: Thread,
  file: OpenFile,
  flock: ExactFlock,
  byOpenFile: boolean,
): FileLock | number {
  if (flock.whence !== SEEK_SET && kernel.footprint) {
    file.inode.touches(kernel.footprint, "poll", file);
  }
  const origin = [0, file.inode.kind.isStream ? 0 : file.position, file.inode.size][flock.whence];
  if (origin === undefined) return -EINVAL;
  const start = BigInt(origin) + BigInt.asIntN(64, flock.start);
  const length = BigInt.asIntN(64, flock.len);
  // A negative length means the bytes before `start`.
  const first = length < 0n ? start + length : start;
  const last = length === 0n ? LAST_BYTE : length < 0n ? start - 1n : start + length - 1n;
  if (start > LAST_BYTE) return -EOVERFLOW;
  if (first < 0n) return -EINVAL;
  if (last > LAST_BYTE) return -EOVERFLOW;
  if (![F_RDLCK, F_WRLCK, F_UNLCK].includes(flock.type)) return -EINVAL;
  return { owner: byOpenFile ? file : files.descriptors, pid, type: flock.type, first, last };
}

function toFlock({ owner, pid, type, first, last }: FileLock): ExactFlock {
  const len = last === LAST_BYTE ? 0n : last - first + 1n;
  return { type, whence: SEEK_SET, start: first, len, pid: owner instanceof OpenFile ? -1 : pid };
}
