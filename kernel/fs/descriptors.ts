// The calls that make, copy, flag and close descriptors.

import { EBADF, EINVAL, EMFILE, ENFILE, ENOMEM, EPERM } from "../../abi/errno.ts";
import {
  F_DUPFD,
  F_DUPFD_CLOEXEC,
  F_GETFD,
  F_GETFL,
  F_SETFD,
  F_SETFL,
  FD_CLOEXEC,
  O_APPEND,
  O_CLOEXEC,
  O_DIRECT,
  O_NOATIME,
  O_NONBLOCK,
  O_RDONLY,
  O_WRONLY,
} from "../../abi/fcntl.ts";
import { RLIMIT_NOFILE } from "../../abi/resource.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import type { Attributes, Inode } from "./inode.ts";
import { OpenFile } from "./open_file.ts";
import { Pipe } from "./pipe.ts";

/** The flags that `F_SETFL` can change on any file. */
const STATUS_FLAGS = O_APPEND | O_NONBLOCK | O_NOATIME;

/** The lowest descriptor that a process may use, or a negated errno. */
export function freeDescriptor({ files, rlimits }: Thread, from: number = 0): number {
  return files.lowestFree(rlimits[RLIMIT_NOFILE].cur, from);
}

/**
 * Makes an inode that has no name, such as a socket, and opens it at the lowest free descriptor.
 * Returns that, or a negated errno; then the inode has been freed, if it was ever made.
 *
 * @param label How `/proc/PID/fd` and explanations name it.
 * @param flags The open file's flags, and `O_CLOEXEC`.
 */
export function openUnnamed<T extends Inode>(
  thread: Thread,
  { mode, flags, label }: { mode: number; flags: number; label: (inode: T) => string },
  make: (attributes: Attributes) => T,
): number {
  const { kernel: { fs }, files, credentials: { uid, gid } } = thread;
  const inode = fs.create({ uid: uid.effective, gid: gid.effective, mode }, make);
  if (!inode) return -ENOMEM;
  const descriptor = freeDescriptor(thread);
  if (descriptor >= 0) {
    const file = new OpenFile(fs, inode, flags & ~O_CLOEXEC, label(inode));
    files.set(descriptor, file, (flags & O_CLOEXEC) !== 0);
  }
  fs.discard(inode);
  return descriptor;
}

const pipe2 = defineSyscall({
  name: "pipe2",
  args: [arg.address("descriptors"), arg.flags("flags", { O_NONBLOCK, O_CLOEXEC, O_DIRECT })],
  transientErrors: [EMFILE, ENFILE],
  handler(thread, address, flags): number {
    const { kernel, files, space, credentials } = thread;
    if (flags & ~(O_NONBLOCK | O_CLOEXEC | O_DIRECT)) return -EINVAL;
    const reader = freeDescriptor(thread);
    const writer = reader < 0 ? reader : freeDescriptor(thread, reader + 1);
    if (writer < 0) return writer;
    const owner = { uid: credentials.uid.effective, gid: credentials.gid.effective, mode: 0o600 };
    const pipe = kernel.fs.create(owner, (attributes) => new Pipe(kernel, attributes));
    if (!pipe) return -ENFILE;
    const error = copyOut(space, address, new Uint8Array(Int32Array.of(reader, writer).buffer));
    const ends = [[reader, O_RDONLY], [writer, O_WRONLY | (flags & O_DIRECT)]];
    for (const [descriptor, access] of error ? [] : ends) {
      const end = new OpenFile(
        kernel.fs,
        pipe,
        access | (flags & O_NONBLOCK),
        `pipe:[${pipe.number}]`,
      );
      files.set(descriptor, end, (flags & O_CLOEXEC) !== 0);
    }
    kernel.fs.discard(pipe);
    return error;
  },
});

function duplicate(thread: Thread, old: number, from: number, closeOnExec: boolean): number {
  const file = thread.files.file(old);
  if (!file) return -EBADF;
  const descriptor = freeDescriptor(thread, from);
  return descriptor < 0 ? descriptor : thread.files.set(descriptor, file, closeOnExec);
}

const dup3 = defineSyscall({
  name: "dup3",
  args: [arg.int("old"), arg.int("new"), arg.flags("flags", { O_CLOEXEC })],
  handler({ files, rlimits }, old, wanted, flags): number {
    if (flags & ~O_CLOEXEC || old === wanted) return -EINVAL;
    const file = files.file(old);
    if (!file || wanted < 0 || wanted >= rlimits[RLIMIT_NOFILE].cur) return -EBADF;
    if (!files.file(wanted) && !files.canGrow()) return -ENOMEM;
    return files.set(wanted, file, flags !== 0);
  },
});

function setFlags({ credentials }: Thread, file: OpenFile, flags: number): number {
  const { inode } = file;
  const { specialFlags = 0 } = inode.kind;
  if (flags & ~file.flags & O_NOATIME && !inode.belongsTo(credentials)) return -EPERM;
  if (flags & O_DIRECT & ~specialFlags) return -EINVAL;
  // As in Linux, `F_GETFL` then shows whether the file has taken `O_ASYNC`.
  const changeable = STATUS_FLAGS | specialFlags;
  file.flags = (file.flags & ~changeable) | (flags & changeable);
  return 0;
}

const fcntl = defineSyscall({
  name: "fcntl",
  args: [
    arg.int("descriptor"),
    arg.choice("command", { F_DUPFD, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_DUPFD_CLOEXEC }),
    arg.int("argument"),
  ],
  unsupported:
    "Locks, leases, seals, owners and pipe sizes: `EINVAL`. With no owner, `O_ASYNC` signals nobody.",
  handler(thread, number, command, argument): number {
    const descriptor = thread.files.descriptor(number);
    if (!descriptor) return -EBADF;
    const { file } = descriptor;
    switch (command) {
      case F_DUPFD:
      case F_DUPFD_CLOEXEC:
        if (argument < 0 || argument >= thread.rlimits[RLIMIT_NOFILE].cur) return -EINVAL;
        return duplicate(thread, number, argument, command === F_DUPFD_CLOEXEC);
      case F_GETFD:
        return descriptor.closeOnExec ? FD_CLOEXEC : 0;
      case F_SETFD:
        descriptor.closeOnExec = (argument & FD_CLOEXEC) !== 0;
        return 0;
      case F_GETFL:
        return file.flags;
      case F_SETFL:
        return setFlags(thread, file, argument);
      default:
        return -EINVAL;
    }
  },
});

/** `pipe2`, `close`, the `dup` calls and `fcntl`. */
export const descriptorSyscalls: readonly Syscall[] = [
  pipe2,
  defineSyscall({
    name: "close",
    args: [arg.int("descriptor")],
    handler: ({ files }, descriptor) => files.close(descriptor) ? 0 : -EBADF,
  }),
  defineSyscall({
    name: "dup",
    args: [arg.int("old")],
    transientErrors: [EMFILE],
    handler: (thread, old) => duplicate(thread, old, 0, false),
  }),
  dup3,
  fcntl,
];
