// The calls that move bytes through a descriptor, or change where they go.

import { EBADF, EFAULT, EFBIG, EINTR, EINVAL, ENOSPC, ESPIPE } from "../../abi/errno.ts";
import { O_APPEND, POLLIN, SEEK_CUR, SEEK_END, SEEK_SET } from "../../abi/fcntl.ts";
import { IOVEC } from "../../abi/structs.ts";
import { USER_END } from "../../mm/page_table.ts";
import { readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { NullDevice } from "./devices.ts";
import { Pipe } from "./pipe.ts";
import { MAX_FILE_SIZE, RegularFile } from "./regular_file.ts";

/** Linux moves at most this many bytes in one call. */
const MAX_TRANSFER = 0x7fff_f000;

const MAX_BUFFERS = 1024;
const READ_ARGS = [arg.int("descriptor"), arg.address("buffer"), arg.size("length")] as const;
const WRITE_ARGS = [arg.int("descriptor"), arg.buffer("bytes"), arg.size("length")] as const;

/** The handler of a read or a write: at the file's position, or at `at` without moving that. */
function mover(
  direction: "read" | "write",
): (thread: Thread, descriptor: number, address: number, size: number, at?: number) => Blocking {
  return function* (thread, descriptor, address, size, at): Blocking {
    if (at !== undefined && at < 0) return -EINVAL;
    const file = thread.files.file(descriptor);
    if (!file) return -EBADF;
    const { inode } = file;
    if (at !== undefined && !inode.seekable) return -ESPIPE;
    if (!(direction === "read" ? file.readable : file.writable)) return -EBADF;
    if (address + size > USER_END) return -EFAULT;

    const offset = direction === "write" && file.flags & O_APPEND
      ? inode.size
      : at ?? file.position;
    const outcome = inode[direction]({
      thread,
      file,
      address,
      length: Math.min(size, MAX_TRANSFER),
      offset,
    });
    const moved = typeof outcome === "number" ? outcome : yield* outcome;
    if (moved > 0 && at === undefined) file.position = offset + moved;
    return moved;
  };
}

/** Only a pipe or the console makes a caller wait, and a pipe takes no room on a disk. */
function canMeet(errno: number, [descriptor]: number[], { files }: Thread): boolean {
  const file = files.file(descriptor);
  if (!file) return false;
  return errno === EINTR
    ? !file.inode.seekable && !file.nonblocking
    : !(file.inode instanceof Pipe);
}

/** `readv` or `writev`: one buffer after another, until one is cut short or a read would wait. */
function vectored(direction: "read" | "write"): Syscall {
  const move = mover(direction);
  return defineSyscall({
    name: `${direction}v`,
    args: [arg.int("descriptor"), arg.address("buffers"), arg.size("count")],
    transientErrors: direction === "read" ? [EINTR] : [EINTR, ENOSPC],
    canMeet,
    *handler(thread, descriptor, array, count): Blocking {
      const file = thread.files.file(descriptor);
      if (!file || !(direction === "read" ? file.readable : file.writable)) return -EBADF;
      if (count > MAX_BUFFERS) return -EINVAL;
      const buffers: { base: number; length: number }[] = [];
      while (buffers.length < count) {
        const buffer = readStruct(thread.space, array + buffers.length * IOVEC.size, IOVEC);
        if (typeof buffer === "number") return buffer;
        if (buffer.length < 0) return -EINVAL;
        buffers.push(buffer);
      }
      let done = 0;
      for (const { base, length } of buffers.filter(({ length }) => length > 0)) {
        if (done > 0 && direction === "read" && !(file.inode.poll(file) & POLLIN)) break;
        const moved = yield* move(thread, descriptor, base, Math.min(length, MAX_TRANSFER - done));
        if (moved < 0) return done || moved;
        done += moved;
        if (moved < length) break;
      }
      return done;
    },
  });
}

const lseek = defineSyscall({
  name: "lseek",
  args: [
    arg.int("descriptor"),
    arg.offset("offset"),
    arg.choice("whence", { SEEK_SET, SEEK_CUR, SEEK_END }),
  ],
  unsupported: "`SEEK_DATA`, `SEEK_HOLE` and positions past 2⁵⁰: `EINVAL`.",
  handler({ files }, descriptor, offset, whence): number {
    const file = files.file(descriptor);
    if (!file) return -EBADF;
    if (whence < SEEK_SET || whence > SEEK_END) return -EINVAL;
    if (!file.inode.seekable) return -ESPIPE;
    if (file.inode instanceof NullDevice) return 0;
    const position = offset + [0, file.position, file.inode.size][whence];
    return position < 0 || position > MAX_FILE_SIZE ? -EINVAL : file.position = position;
  },
});

const ftruncate = defineSyscall({
  name: "ftruncate",
  args: [arg.int("descriptor"), arg.offset("length")],
  handler({ files }, descriptor, length): number {
    if (length < 0) return -EINVAL;
    const file = files.file(descriptor);
    if (!file) return -EBADF;
    if (!file.writable || !(file.inode instanceof RegularFile)) return -EINVAL;
    if (length > MAX_FILE_SIZE) return -EFBIG;
    file.inode.truncate(length);
    return 0;
  },
});

/** `read`, `write`, their positioned and vectored forms, `lseek`, `ftruncate` and the syncs. */
export const readWriteSyscalls: readonly Syscall[] = [
  defineSyscall<[number, number, number]>({
    name: "read",
    args: READ_ARGS,
    transientErrors: [EINTR],
    canMeet,
    handler: mover("read"),
  }),
  defineSyscall<[number, number, number]>({
    name: "write",
    args: WRITE_ARGS,
    transientErrors: [EINTR, ENOSPC],
    canMeet,
    handler: mover("write"),
  }),
  defineSyscall({
    name: "pread64",
    args: [...READ_ARGS, arg.offset("offset")],
    handler: mover("read"),
  }),
  defineSyscall({
    name: "pwrite64",
    args: [...WRITE_ARGS, arg.offset("offset")],
    transientErrors: [ENOSPC],
    handler: mover("write"),
  }),
  vectored("read"),
  vectored("write"),
  lseek,
  ftruncate,
  ...(["fsync", "fdatasync"] as const).map((name) =>
    defineSyscall({
      name,
      args: [arg.int("descriptor")],
      // Files are memory, so there is nothing to write back.
      handler({ files }, descriptor): number {
        const file = files.file(descriptor);
        return !file ? -EBADF : file.inode.seekable ? 0 : -EINVAL;
      },
    })
  ),
];
