import { EBADF, EINTR, EINVAL, ENOSPC } from "../../abi/errno.ts";
import { O_APPEND, POLLOUT } from "../../abi/fcntl.ts";
import { OFFSET } from "../../abi/file_structs.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Access } from "../../mm/mmu.ts";
import { UserBuffer } from "../../mm/user_buffer.ts";
import { copyOut, lengthInPage, readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { OpenFile } from "./open_file.ts";
import { Pipe } from "./pipe.ts";
import { canTransferMeet, holdFile, MAX_TRANSFER, move } from "./transfer.ts";

/** Copies from a file to any descriptor, without a buffer in user memory. */
export const sendfile: Syscall = defineSyscall({
  name: "sendfile",
  args: [arg.int("descriptor"), arg.int("source"), arg.address("position"), arg.size("length")],
  transientErrors: [EINTR, ENOSPC],
  canMeet: canTransferMeet,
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
    if (target.flags & O_APPEND && !toPipe) return -EINVAL;
    if (source.inode.kind.isStream || source.inode instanceof Directory) return length && -EINVAL;

    const sent = yield* copy(thread, source, target, start, Math.min(length, MAX_TRANSFER));
    const value = start + Math.max(sent, 0);
    if (given) return copyOut(space, positionAddress, OFFSET.encode({ value })) || sent;
    source.position = value;
    return sent;
  },
});

/** Moves a page at a time, so that nothing is read which cannot be written. */
function* copy(
  thread: Thread,
  source: OpenFile,
  target: OpenFile,
  start: number,
  length: number,
): Blocking {
  const page = new Uint8Array(PAGE_SIZE);
  const buffer = (size: number): KernelBuffer =>
    new KernelBuffer(thread.space, page.subarray(0, size));
  let done = 0;
  while (done < length) {
    // As in Linux, a pipe gets what it has room for, and the call waits only to send anything at all.
    if (done > 0 && target.inode instanceof Pipe && !(target.inode.poll(target) & POLLOUT)) break;
    const read = yield* move(
      thread,
      source,
      "read",
      buffer(lengthInPage(start + done, length - done)),
      start + done,
    );
    const written = read > 0 ? yield* move(thread, target, "write", buffer(read)) : read;
    if (written <= 0) return done || written;
    done += written;
    if (written < read) break;
  }
  return done;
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
