// How a read or a write can go wrong through no fault of its caller's.

import { EINTR, EIO, ENOSPC, EPIPE } from "../../abi/errno.ts";
import { S_IFREG } from "../../abi/fcntl.ts";
import { SIGPIPE } from "../../abi/signals.ts";
import type { Thread } from "../process/thread.ts";
import { signalCaller } from "../signals/send.ts";
import type { Syscall } from "../traps/syscall.ts";
import { ANON_INODE_FS, TMPFS } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import type { Direction } from "./transfer.ts";

/** What a declaration says of the failures of a call whose first argument is the descriptor. */
export function transferFaults(
  direction: Direction,
): Pick<Syscall<[number, ...number[]]>, "transientErrors" | "canMeet" | "fail"> {
  return {
    transientErrors: direction === "read" ? [EINTR] : [ENOSPC, EIO, EINTR],
    canMeet: (errno, [descriptor], { files }) => canMeet(files.file(descriptor), direction, errno),
    fail: direction === "read"
      ? undefined
      : (errno, [descriptor], thread) => failWrite(thread, descriptor, errno),
  };
}

/** Whether a transfer can meet `EINTR`, `ENOSPC` or `EIO`. The console may lead to a disk too. */
export function canMeet(file: OpenFile | undefined, direction: Direction, errno: number): boolean {
  if (!file) return false;
  const { isStream = false, type, fileSystem, console } = file.inode.kind;
  if (errno === EIO) return file.isOnDisk || console !== undefined;
  if (errno === ENOSPC) return console === "stream" || (type === S_IFREG && fileSystem === TMPFS);
  // A write to an eventfd waits only if the count is about to overflow.
  return isStream && !file.nonblocking && (direction === "read" || fileSystem !== ANON_INODE_FS);
}

/** Gives an injected error of a write. On a stream of bytes, `EPIPE` comes with its signal. */
export function failWrite(thread: Thread, descriptor: number, errno: number): number {
  const inode = thread.files.file(descriptor)?.inode;
  if (errno === EPIPE && inode?.kind.isStream && !inode.hasRecords) signalCaller(thread, SIGPIPE);
  return -errno;
}

/** How many of the `wanted` bytes the call under way may move. Only an injected fault makes that fewer. */
export function allowedBytes({ call }: Thread, { inode }: OpenFile, wanted: number): number {
  const { cut } = call!;
  if (!cut || wanted <= cut.most || inode.hasRecords) return wanted;
  cut.applies = true;
  return cut.most;
}
