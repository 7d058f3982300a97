// The calls that make, copy and close descriptors.

import { EBADF, EINVAL, EIO, EMFILE, ENOMEM, ENOSPC } from "../../abi/errno.ts";
import { O_CLOEXEC } from "../../abi/fcntl.ts";
import { RLIMIT_NOFILE } from "../../abi/resource.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import type { Attributes, Inode } from "./inode.ts";
import { OpenFile } from "./open_file.ts";
import { touchesFile } from "./touches.ts";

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

/** Copies a descriptor to the lowest free number from `from` up. */
export function duplicate(thread: Thread, old: number, from: number, closeOnExec: boolean): number {
  const file = thread.files.descriptor(old)?.file;
  if (!file) return -EBADF;
  const descriptor = freeDescriptor(thread, from);
  return descriptor < 0 ? descriptor : thread.files.set(descriptor, file, closeOnExec);
}

const dup3 = defineSyscall({
  name: "dup3",
  args: [arg.int("old"), arg.int("new"), arg.flags("flags", { O_CLOEXEC })],
  touches: touchesFile(),
  handler({ files, rlimits }, old, wanted, flags): number {
    if (flags & ~O_CLOEXEC || old === wanted) return -EINVAL;
    const file = files.descriptor(old)?.file;
    if (!file || wanted < 0 || wanted >= rlimits[RLIMIT_NOFILE].cur) return -EBADF;
    if (!files.descriptor(wanted) && !files.canGrow()) return -ENOMEM;
    return files.set(wanted, file, flags !== 0);
  },
});

const [CLOSE_RANGE_UNSHARE, CLOSE_RANGE_CLOEXEC] = [2, 4];

const closeRange = defineSyscall({
  name: "close_range",
  args: [
    arg.id("first"),
    arg.id("last"),
    arg.flags("flags", { CLOSE_RANGE_UNSHARE, CLOSE_RANGE_CLOEXEC }),
  ],
  unsupported: "`CLOSE_RANGE_UNSHARE`: `EINVAL`.",
  touches: (footprint, _values, { files }) => footprint.reads(files.descriptors.name),
  handler(thread, first, last, flags): number {
    const { files } = thread;
    if (flags & CLOSE_RANGE_UNSHARE) return lack(thread, EINVAL, "CLOSE_RANGE_UNSHARE");
    if (flags & ~CLOSE_RANGE_CLOEXEC || first > last) return -EINVAL;
    for (const number of files.numbers().filter((number) => number >= first && number <= last)) {
      if (flags) files.setCloseOnExec(number, true);
      else files.close(number);
    }
    return 0;
  },
});

/** The `close` and `dup` calls. */
export const descriptorSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "close",
    args: [arg.int("descriptor")],
    transientErrors: [EIO, ENOSPC],
    canMeet: (_errno, [descriptor], { files }) => files.file(descriptor)?.isDirty ?? false,
    // The descriptor is gone even so, which is why a `close` must never be tried again.
    fail: (errno, [descriptor], { files }) =>
      errno === EBADF || files.close(descriptor) ? -errno : -EBADF,
    touches: touchesFile(),
    handler: ({ files }, descriptor) => files.close(descriptor) ? 0 : -EBADF,
  }),
  defineSyscall({
    name: "dup",
    args: [arg.int("old")],
    transientErrors: [EMFILE],
    touches: touchesFile(),
    handler: (thread, old) => duplicate(thread, old, 0, false),
  }),
  dup3,
  closeRange,
];
