// What every call that moves bytes through a descriptor does: it holds the file, asks the inode to
// move them, and then moves the position.

import { EBADF, EPERM, ESPIPE } from "../../abi/errno.ts";
import { O_APPEND } from "../../abi/fcntl.ts";
import { RLIMIT_FSIZE } from "../../abi/resource.ts";
import { SIGPIPE } from "../../abi/signals.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, resultOf } from "../scheduling/wait.ts";
import { signalCaller } from "../signals/send.ts";
import { refuse } from "../traps/refusal.ts";
import type { OpenFile } from "./open_file.ts";
import { RegularFile } from "./regular_file.ts";
import { dropSetId } from "./set_id.ts";
import { checkFileSize } from "./storage.ts";

/** Linux moves at most this many bytes in one call. */
export const MAX_TRANSFER = 0x7fff_f000;

/** Which way bytes go. */
export type Direction = "read" | "write";

/**
 * The file to read or write, or a negated errno. The call holds it from here on, so it stays open
 * even if another thread closes the descriptor.
 */
export function holdFile(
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

/** Makes one transfer: at the file's position, or at `at` without moving that. `O_APPEND` beats both. */
export function* move(
  thread: Thread,
  file: OpenFile,
  direction: Direction,
  buffer: UserBuffer,
  at?: number,
  appends: boolean = (file.flags & O_APPEND) !== 0,
): Blocking {
  const { inode } = file;
  const writes = direction === "write";
  const offset = writes && appends ? inode.size : at ?? file.position;
  if (inode instanceof RegularFile) {
    if (at === undefined) thread.kernel.footprint?.writes(file.positionName);
    if (!writes || appends) thread.kernel.footprint?.reads(inode.nameOf("contents"));
  }
  if (writes && buffer.remaining > 0 && inode instanceof RegularFile) {
    const error = checkFileSize(thread, offset + 1);
    if (error) return error;
    dropSetId(inode, thread.credentials);
  }
  const maxSize = thread.rlimits[RLIMIT_FSIZE].cur;
  const transfer = { file, caller: thread, buffer, offset, maxSize, isBroken: false };
  const outcome = writes ? inode.write(transfer) : inode.read(transfer);
  const moved = yield* resultOf(outcome);
  if (moved === -EPERM && inode instanceof RegularFile) {
    refuse(thread, EPERM, "the file is sealed against that");
  }
  if (transfer.isBroken) signalCaller(thread, SIGPIPE);
  if (moved > 0 && writes) file.isDirty ||= file.isOnDisk;
  if (moved > 0 && at === undefined) file.position = offset + moved;
  return moved;
}
