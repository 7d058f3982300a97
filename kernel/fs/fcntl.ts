import { EBADF, EINTR, EINVAL, ENOLCK, EPERM } from "../../abi/errno.ts";
import {
  F_ADD_SEALS,
  F_DUPFD,
  F_DUPFD_CLOEXEC,
  F_GET_SEALS,
  F_GETFD,
  F_GETFL,
  F_GETLK,
  F_GETPIPE_SZ,
  F_OFD_GETLK,
  F_OFD_SETLK,
  F_OFD_SETLKW,
  F_SETFD,
  F_SETFL,
  F_SETLK,
  F_SETLKW,
  F_SETPIPE_SZ,
  FD_CLOEXEC,
  O_APPEND,
  O_DIRECT,
  O_NOATIME,
  O_NONBLOCK,
} from "../../abi/fcntl.ts";
import { nameOf } from "../../abi/names.ts";
import { RLIMIT_NOFILE } from "../../abi/resource.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { duplicate } from "./descriptors.ts";
import { FCNTL_ARGUMENT } from "./fcntl_argument.ts";
import type { OpenFile } from "./open_file.ts";
import { Pipe } from "./pipe.ts";
import { setPipeSize } from "./pipe_calls.ts";
import { touchDescriptor, touchFlags } from "./touches.ts";

/** The flags that `F_SETFL` can change on any file. */
const STATUS_FLAGS = O_APPEND | O_NONBLOCK | O_NOATIME;
const [F_DUPFD_QUERY, F_CREATED_QUERY] = [1027, 1028];
/** The commands that a descriptor from `O_PATH` takes too. */
const FOR_ANY_DESCRIPTOR = {
  F_DUPFD,
  F_DUPFD_CLOEXEC,
  F_GETFD,
  F_SETFD,
  F_GETFL,
  F_DUPFD_QUERY,
  F_CREATED_QUERY,
};
const LOCKING = { F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW };
/** Linux's commands that no module has. */
// deno-fmt-ignore
const MISSING = {
  F_SETOWN: 8, F_GETOWN: 9, F_SETSIG: 10, F_GETSIG: 11, F_SETOWN_EX: 15, F_GETOWN_EX: 16,
  F_SETLEASE: 1024, F_GETLEASE: 1025, F_NOTIFY: 1026,
};
// deno-fmt-ignore
const COMMANDS = {
  ...FOR_ANY_DESCRIPTOR, F_SETFL, F_SETPIPE_SZ, F_GETPIPE_SZ, F_ADD_SEALS, F_GET_SEALS,
  ...LOCKING, ...MISSING,
};
/** Copies a descriptor, or reads or sets something of it or its file. Modules add commands. */
export const fcntl: Syscall = defineSyscall({
  name: "fcntl",
  args: [arg.int("descriptor"), arg.choice("command", COMMANDS), FCNTL_ARGUMENT],
  transientErrors: [EINTR, ENOLCK],
  canMeet: (errno, [_descriptor, command]) =>
    [F_SETLKW, F_OFD_SETLKW, ...errno === ENOLCK ? [F_SETLK, F_OFD_SETLK] : []].includes(command),
  unsupported: "Leases, owners and `F_NOTIFY`: `EINVAL`. With no owner, `O_ASYNC` signals nobody.",
  touches(footprint, [descriptor, command], thread): void {
    const file = touchDescriptor(footprint, thread, descriptor);
    if (file) touchCommand(footprint, file, command);
  },
  handler(thread, number, command, word): number | Blocking {
    const { files, rlimits, kernel } = thread;
    const descriptor = files.descriptor(number);
    if (!descriptor) return -EBADF;
    const { file } = descriptor;
    if (file.isPathOnly && !Object.values(FOR_ANY_DESCRIPTOR).includes(command)) return -EBADF;
    const argument = Number(BigInt.asIntN(32, word));
    switch (command) {
      case F_DUPFD:
      case F_DUPFD_CLOEXEC:
        if (argument < 0 || argument >= rlimits[RLIMIT_NOFILE].cur) return -EINVAL;
        return duplicate(thread, number, argument, command === F_DUPFD_CLOEXEC);
      case F_GETFD:
        return descriptor.closeOnExec ? FD_CLOEXEC : 0;
      case F_SETFD:
        files.setCloseOnExec(number, (argument & FD_CLOEXEC) !== 0);
        return 0;
      case F_GETFL:
        return file.flags;
      case F_SETFL:
        return setFlags(thread, file, argument);
      case F_DUPFD_QUERY: {
        const other = files.descriptor(argument);
        return other ? Number(other.file === file) : -EBADF;
      }
      case F_CREATED_QUERY:
        return Number(file.hasCreated);
      case F_GETPIPE_SZ:
        return file.inode instanceof Pipe ? file.inode.capacity : -EBADF;
      case F_SETPIPE_SZ:
        return file.inode instanceof Pipe
          ? setPipeSize(thread, file.inode, argument >>> 0)
          : -EBADF;
    }
    const added = kernel.fs.commands.get(command);
    if (added) return added(thread, file, word, number);
    return Object.values(COMMANDS).includes(command)
      ? lack(thread, EINVAL, nameOf(COMMANDS, command))
      : -EINVAL;
  },
});

function touchCommand(footprint: Footprint, file: OpenFile, command: number): void {
  if (command === F_SETFL) touchFlags(footprint, file);
  else if (Object.values(LOCKING).includes(command)) footprint.writes(file.inode.nameOf("locks"));
  else if (command === F_DUPFD_QUERY || !Object.values(FOR_ANY_DESCRIPTOR).includes(command)) {
    footprint.touchesAll();
  }
}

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
