// The calls that copy from one descriptor to another, with no buffer in user memory.

import { EBADF, EINVAL, EIO, EISDIR, ENOSPC, EOVERFLOW, EPIPE, EXDEV } from "../../abi/errno.ts";
import { O_APPEND, POLLERR, POLLOUT, S_IFDIR, S_IFREG } from "../../abi/fcntl.ts";
import { OFFSET } from "../../abi/file_structs.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { RLIMIT_FSIZE } from "../../abi/resource.ts";
import { SIGPIPE } from "../../abi/signals.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Access } from "../../mm/mmu.ts";
import { UserBuffer } from "../../mm/user_buffer.ts";
import { copyOut, lengthInPage, readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { signalCaller } from "../signals/send.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { OpenFile } from "./open_file.ts";
import { Pipe } from "./pipe.ts";
import { checkFileSize } from "./storage.ts";
import { holdFile, MAX_TRANSFER, move } from "./transfer.ts";
import { allowedBytes, canMeet, transferFaults } from "./transfer_faults.ts";

/** Copies from a file to any descriptor. */
export const sendfile: Syscall = defineSyscall({
  name: "sendfile",
  args: [arg.int("descriptor"), arg.int("source"), arg.address("position"), arg.size("length")],
  ...transferFaults("write"),
  moves: ([descriptor]) => ({ descriptor, direction: "write", ranges: [] }),
  unsupported: "A socket as the source: `EINVAL`.",
  *handler(thread, descriptor, sourceDescriptor, positionAddress, length): Blocking {
    const { space, files } = thread;
    const given = positionAddress === 0 ? undefined : readStruct(space, positionAddress, OFFSET);
    if (typeof given === "number") return given;
    if (!files.file(sourceDescriptor)?.readable) return -EBADF;
    const source = holdFile(thread, sourceDescriptor, "read", given?.value);
    if (typeof source === "number") return source;
    const start = given?.value ?? source.position;
    if (start < 0 || start + length >= 2 ** 63) return -EINVAL;
    const target = holdFile(thread, descriptor, "write");
    if (typeof target === "number") return target;
    const toPipe = target.inode instanceof Pipe;
    if (!toPipe && (target.flags & O_APPEND || source.inode.kind.isStream)) return -EINVAL;
    if (toPipe && target.inode.poll(target) & POLLERR) {
      signalCaller(thread, SIGPIPE);
      return -EPIPE;
    }

    const sent = yield* copy(thread, source, target, start, Math.min(length, MAX_TRANSFER));
    const value = start + Math.max(sent, 0);
    if (given) return copyOut(space, positionAddress, OFFSET.encode({ value })) || sent;
    source.position = value;
    return sent;
  },
});

/** Copies from one regular file to another, or to another part of itself. */
export const copyFileRange: Syscall = defineSyscall({
  name: "copy_file_range",
  args: [
    arg.int("source"),
    arg.address("sourcePosition"),
    arg.int("descriptor"),
    arg.address("position"),
    arg.size("length"),
    arg.int("flags"),
  ],
  transientErrors: [ENOSPC, EIO],
  canMeet: (errno, [_source, _from, descriptor], { files }) =>
    canMeet(files.file(descriptor), "write", errno),
  moves: ([_source, _from, descriptor]) => ({ descriptor, direction: "write", ranges: [] }),
  *handler(
    thread,
    sourceDescriptor,
    sourceAddress,
    descriptor,
    targetAddress,
    wanted,
    flags,
  ): Blocking {
    const { space, files } = thread;
    const [source, target] = [files.file(sourceDescriptor), files.file(descriptor)];
    if (!source || !target) return -EBADF;
    const from = sourceAddress
      ? readStruct(space, sourceAddress, OFFSET)
      : { value: source.position };
    if (typeof from === "number") return from;
    const to = targetAddress
      ? readStruct(space, targetAddress, OFFSET)
      : { value: target.position };
    if (typeof to === "number") return to;
    const error = flags === 0 ? checkCopyable(source, target) : -EINVAL;
    if (error) return error;
    const starts = [from.value, to.value];
    if (starts.some((start) => start < 0 ? start + wanted >= 0 : start + wanted >= 2 ** 64)) {
      return -EOVERFLOW;
    }
    const tooLarge = checkFileSize(thread, to.value + 1);
    if (tooLarge) return tooLarge;
    const room = thread.rlimits[RLIMIT_FSIZE].cur - to.value;
    const length = Math.max(
      0,
      Math.min(wanted, source.inode.size - from.value, room, MAX_TRANSFER),
    );
    if (source.inode === target.inode && Math.abs(from.value - to.value) < length) return -EINVAL;
    if (starts.some((start) => start < 0)) return -EINVAL;

    const copied = length && (yield* copy(thread, source, target, from.value, length, to.value));
    if (copied <= 0) return copied;
    const advance = (file: OpenFile, address: number, start: number): number => {
      if (address !== 0) return copyOut(space, address, OFFSET.encode({ value: start + copied }));
      file.position = start + copied;
      return 0;
    };
    return advance(source, sourceAddress, from.value) || advance(target, targetAddress, to.value) ||
      copied;
  },
});

function checkCopyable(source: OpenFile, target: OpenFile): number {
  const types = [source, target].map(({ inode }) => inode.kind.type);
  if (types.includes(S_IFDIR)) return -EISDIR;
  if (types.some((type) => type !== S_IFREG)) return -EINVAL;
  if (!source.readable || !target.writable || target.flags & O_APPEND) return -EBADF;
  return source.inode.device === target.inode.device ? 0 : -EXDEV;
}

/** Moves a page at a time, so that nothing is read which cannot be written. */
function* copy(
  thread: Thread,
  source: OpenFile,
  target: OpenFile,
  start: number,
  wanted: number,
  targetStart?: number,
): Blocking {
  const length = allowedBytes(thread, target, wanted);
  const toPipe = target.inode instanceof Pipe;
  const page = new Uint8Array(PAGE_SIZE);
  const buffer = (size: number): KernelBuffer =>
    new KernelBuffer(thread.space, page.subarray(0, size));
  const isCopyable = !source.inode.kind.isStream && !(source.inode instanceof Directory);
  let [done, error] = [0, isCopyable || length === 0 ? 0 : -EINVAL];
  while (done < length && error === 0) {
    // As in Linux, a pipe gets what it has room for, and the call waits only to send anything at all.
    if (done > 0 && toPipe && !(target.inode.poll(target) & POLLOUT)) break;
    const read = yield* move(
      thread,
      source,
      "read",
      buffer(lengthInPage(start + done, length - done)),
      start + done,
    );
    const written = read > 0
      ? yield* move(
        thread,
        target,
        "write",
        buffer(read),
        targetStart === undefined ? undefined : targetStart + done,
      )
      : read;
    if (written === 0) break;
    if (written < 0) error = written;
    else done += written;
  }
  if (!toPipe) source.markAccessed();
  return done || error;
}

/** The kernel's own bytes, in the place of a user's buffer. */
class KernelBuffer extends UserBuffer {
  constructor(space: AddressSpace, private readonly bytes: Uint8Array) {
    super(space, [{ base: 0, length: bytes.length }]);
  }

  override transfer(
    _access: Access,
    most: number,
    move: (bytes: Uint8Array, done: number) => number,
  ): number {
    const start = this.bytes.length - this.remaining;
    const moved = most > 0 && this.remaining > 0
      ? move(this.bytes.subarray(start, start + most), 0)
      : 0;
    this.remaining -= moved;
    return moved;
  }
}
