// Making a pipe, and changing its capacity.

import { EBUSY, EINVAL, EMFILE, ENFILE, EPERM } from "../../abi/errno.ts";
import { O_CLOEXEC, O_DIRECT, O_NONBLOCK, O_RDONLY, O_WRONLY } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { ProcFile } from "../module.ts";
import { isRoot } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { freeDescriptor } from "./descriptors.ts";
import type { FileSystem } from "./file_system.ts";
import { OpenFile } from "./open_file.ts";
import { DEFAULT_PIPE_SIZE, Pipe } from "./pipe.ts";

/** Makes a pipe. */
export const pipe2: Syscall = defineSyscall({
  name: "pipe2",
  args: [arg.address("descriptors"), arg.flags("flags", { O_NONBLOCK, O_CLOEXEC, O_DIRECT })],
  transientErrors: [EMFILE, ENFILE],
  touches: touchesNothing,
  handler(thread, address, flags): number {
    const { kernel, files, space, credentials } = thread;
    if (flags & ~(O_NONBLOCK | O_CLOEXEC | O_DIRECT)) return -EINVAL;
    const reader = freeDescriptor(thread);
    const writer = reader < 0 ? reader : freeDescriptor(thread, reader + 1);
    if (writer < 0) return writer;
    const owner = { uid: credentials.uid.effective, gid: credentials.gid.effective, mode: 0o600 };
    const pipe = kernel.fs.create(owner, (attributes) => new Pipe(kernel, attributes));
    if (!pipe) return -ENFILE;
    if (!isRoot(credentials) && kernel.fs.maxPipeSize < DEFAULT_PIPE_SIZE) {
      pipe.resize(kernel.fs.maxPipeSize);
    }
    const error = copyOut(space, address, new Uint8Array(Int32Array.of(reader, writer).buffer));
    const ends = [[reader, O_RDONLY], [writer, O_WRONLY | (flags & O_DIRECT)]];
    for (const [descriptor, access] of error ? [] : ends) {
      const end = new OpenFile(
        kernel.fs,
        pipe,
        access | (flags & O_NONBLOCK),
        `pipe:[${pipe.number}]`,
      );
      pipe.open(end);
      files.set(descriptor, end, (flags & O_CLOEXEC) !== 0);
    }
    kernel.fs.discard(pipe);
    return error;
  },
});

/** The capacity that a pipe gets when `size` is asked for: a power of two, and at least a page. */
function roundCapacity(size: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(size, PAGE_SIZE)));
}

/** `F_SETPIPE_SZ`. Returns the new capacity. */
export function setPipeSize({ kernel, credentials }: Thread, pipe: Pipe, size: number): number {
  if (size > 2 ** 31) return -EINVAL;
  const capacity = roundCapacity(size);
  if (capacity > Math.max(pipe.capacity, kernel.fs.maxPipeSize) && !isRoot(credentials)) {
    return -EPERM;
  }
  return pipe.resize(capacity) ? capacity : -EBUSY;
}

/** `/proc/sys/fs/pipe-max-size`. */
export function maxPipeSizeFile(fs: FileSystem): ProcFile {
  return {
    read: () => `${fs.maxPipeSize}\n`,
    write(text: string): number {
      if (!/^\s*\d+\s*$/.test(text) || Number(text) > 2 ** 31) return -EINVAL;
      fs.maxPipeSize = roundCapacity(Number(text));
      return 0;
    },
  };
}
