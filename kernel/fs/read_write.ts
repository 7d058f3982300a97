// The calls that move bytes through a descriptor.

import { EBADF, EFAULT, EINTR, EINVAL, ENOSPC, ESPIPE } from "../../abi/errno.ts";
import { O_APPEND } from "../../abi/fcntl.ts";
import { SI_USER } from "../../abi/sigaction.ts";
import { SIGPIPE } from "../../abi/signals.ts";
import { IOVEC } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { USER_END } from "../../mm/page_table.ts";
import { UserBuffer, type UserRange } from "../../mm/user_buffer.ts";
import { readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { signalThread } from "../signals/send.ts";
import { sentBy } from "../signals/signal_info.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import type { OpenFile } from "./open_file.ts";
import { Pipe } from "./pipe.ts";
import { dropSetId } from "./set_id.ts";

/** Linux moves at most this many bytes in one call. */
const MAX_TRANSFER = 0x7fff_f000;

const MAX_BUFFERS = 1024;
const READ_ARGS = [arg.int("descriptor"), arg.address("buffer"), arg.size("length")] as const;
const WRITE_ARGS = [arg.int("descriptor"), arg.buffer("bytes"), arg.size("length")] as const;

type Direction = "read" | "write";

/**
 * The file to read or write, or a negated errno. The call holds it from here on, so it stays open
 * even if another thread closes the descriptor.
 */
function holdFile(
  thread: Thread,
  descriptor: number,
  direction: Direction,
  at?: number,
): OpenFile | number {
  const file = thread.files.file(descriptor);
  if (!file) return -EBADF;
  if (at !== undefined && file.inode.kind.isStream) return -ESPIPE;
  if (!(direction === "read" ? file.readable : file.writable)) return -EBADF;
  thread.call!.hold(file);
  return file;
}

/** Makes one transfer: at the file's position, or at `at` without moving that. */
function* move(
  thread: Thread,
  file: OpenFile,
  direction: Direction,
  buffer: UserBuffer,
  at?: number,
): Blocking {
  const { inode } = file;
  const writes = direction === "write";
  if (writes && buffer.remaining > 0) dropSetId(inode, thread.credentials);
  const offset = writes && file.flags & O_APPEND ? inode.size : at ?? file.position;
  const transfer = { file, caller: thread, buffer, offset, isBroken: false };
  const outcome = writes ? inode.write(transfer) : inode.read(transfer);
  const moved = typeof outcome === "number" ? outcome : yield* outcome;
  if (transfer.isBroken) signalThread(thread, sentBy(thread, SIGPIPE, SI_USER));
  if (moved > 0 && at === undefined) file.position = offset + moved;
  return moved;
}

/** The handler of a call with one buffer. */
function mover(
  direction: Direction,
): (
  thread: Thread,
  descriptor: number,
  base: number,
  size: number,
  at?: number,
) => number | Blocking {
  return (thread, descriptor, base, size, at) => {
    if (at !== undefined && at < 0) return -EINVAL;
    const file = holdFile(thread, descriptor, direction, at);
    if (typeof file === "number") return file;
    if (base + size > USER_END) return -EFAULT;
    const buffer = new UserBuffer(thread.space, [{ base, length: Math.min(size, MAX_TRANSFER) }]);
    return move(thread, file, direction, buffer, at);
  };
}

/** Only a pipe or the console makes a caller wait, and a pipe takes no room on a disk. */
function canMeet(errno: number, [descriptor]: number[], { files }: Thread): boolean {
  const file = files.file(descriptor);
  if (!file) return false;
  return errno === EINTR
    ? file.inode.kind.isStream === true && !file.nonblocking
    : !(file.inode instanceof Pipe);
}

/** `readv` or `writev`. All its buffers make one transfer. */
function vectored(direction: Direction): Syscall {
  return defineSyscall({
    name: `${direction}v`,
    args: [arg.int("descriptor"), arg.address("buffers"), arg.size("count")],
    transientErrors: direction === "read" ? [EINTR] : [EINTR, ENOSPC],
    canMeet,
    handler(thread, descriptor, array, count): number | Blocking {
      const file = holdFile(thread, descriptor, direction);
      if (typeof file === "number") return file;
      const ranges = readRanges(thread.space, array, count);
      if (typeof ranges === "number") return ranges;
      const buffer = new UserBuffer(thread.space, ranges);
      return buffer.remaining === 0 ? 0 : move(thread, file, direction, buffer);
    },
  });
}

/** The ranges in an array of `struct iovec`, cut off at the most that one call moves; or an errno. */
export function readRanges(
  space: AddressSpace,
  array: number,
  count: number,
): UserRange[] | number {
  if (count > MAX_BUFFERS) return -EINVAL;
  const ranges: UserRange[] = [];
  for (let room = MAX_TRANSFER; ranges.length < count;) {
    const range = readStruct(space, array + ranges.length * IOVEC.size, IOVEC);
    if (typeof range === "number") return range;
    if (range.length < 0) return -EINVAL;
    ranges.push({ base: range.base, length: Math.min(range.length, room) });
    room -= ranges.at(-1)!.length;
  }
  return ranges.some(({ base, length }) => base + length > USER_END) ? -EFAULT : ranges;
}

/** `read` and `write`, and their positioned and vectored forms. */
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
];
