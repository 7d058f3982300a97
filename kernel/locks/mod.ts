// Advisory file locks, as a kernel module.

import { EBADF, EINTR, EINVAL, ENOLCK } from "../../abi/errno.ts";
import { F_RDLCK, F_UNLCK, F_WRLCK, LOCK_EX, LOCK_NB, LOCK_SH, LOCK_UN } from "../../abi/fcntl.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { OpenFile } from "../fs/open_file.ts";
import { touchDescriptor } from "../fs/touches.ts";
import type { KernelModule } from "../module.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { listLocks } from "./describe.ts";
import { FileLocks } from "./file_locks.ts";
import { LAST_BYTE } from "./lock_table.ts";
import { recordLockCommands } from "./record_locks.ts";

const TYPES: Readonly<Record<number, number>> = {
  [LOCK_SH]: F_RDLCK,
  [LOCK_EX]: F_WRLCK,
  [LOCK_UN]: F_UNLCK,
};

/** Record locks, which are commands of `fcntl`, and `flock`. */
export const locksModule: KernelModule = (kernel) => {
  const locks = new FileLocks(kernel);
  for (const [number, command] of recordLockCommands(locks)) {
    kernel.fs.commands.set(number, command);
  }
  // As POSIX has it, closing any descriptor of a file drops all the process's locks on that file.
  kernel.fs.descriptorListeners.push(({ descriptors }, file) => {
    if (kernel.tracer) locks.traceClose(descriptors, file);
    locks.release("record", file.inode, descriptors);
  });
  return {
    syscalls: [flock(locks)],
    procFiles: () => ({ locks: { read: () => listLocks(locks) } }),
    check: () => checkLocks(locks),
  };
};

function flock(locks: FileLocks): Syscall {
  return defineSyscall({
    name: "flock",
    args: [arg.int("descriptor"), arg.flags("operation", { LOCK_SH, LOCK_EX, LOCK_UN, LOCK_NB })],
    transientErrors: [EINTR, ENOLCK],
    canMeet: (errno, [_descriptor, operation]) =>
      !(operation & (errno === EINTR ? LOCK_UN | LOCK_NB : LOCK_UN)),
    touches(footprint, [descriptor], thread): void {
      const file = touchDescriptor(footprint, thread, descriptor);
      if (file) footprint.writes(file.inode.nameOf("locks"));
    },
    handler(thread, descriptor, operation): number | Blocking {
      const { files, pid } = thread;
      const type = TYPES[operation & ~LOCK_NB];
      if (type === undefined) return -EINVAL;
      const file = files.file(descriptor);
      if (!file || (type !== F_UNLCK && !file.readable && !file.writable)) return -EBADF;
      if (locks.tables.flock.get(file.inode)?.held.get(file)?.[0].type === type) return 0;
      // A lock that changes its type is given up first, even if the new one then cannot be had.
      locks.release("flock", file.inode, file);
      const request = { owner: file, pid, type, first: 0n, last: LAST_BYTE };
      return locks.acquire(thread, "flock", file, request, !(operation & LOCK_NB));
    },
  });
}

/** No two locks exclude each other, and each lock's owner still has its file open. */
function checkLocks({ tables }: FileLocks): void {
  for (const [inode, table] of [...tables.record, ...tables.flock]) {
    table.check(inode.number);
    for (const owner of table.held.keys()) {
      const isOpen = owner instanceof OpenFile
        ? owner.users > 0
        : owner.values().some(({ file }) => file.inode === inode);
      if (!isOpen) {
        throw new KernelPanic(`a lock on inode ${inode.number} has outlived its owner's file`);
      }
    }
  }
}
