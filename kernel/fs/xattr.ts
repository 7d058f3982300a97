// Extended attributes, as on a tmpfs that was built without them: no file has any, or can be given
// one. Programs that copy or list files expect that answer, and some fail on `ENOSYS`.

import { EOPNOTSUPP } from "../../abi/errno.ts";
import { AT_FDCWD, AT_SYMLINK_NOFOLLOW } from "../../abi/fcntl.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { atDescriptor } from "./attributes.ts";
import type { Inode } from "./inode.ts";
import { findInode } from "./path.ts";

/** Each call has three forms, told apart by a prefix: for a path, for a link itself, for a descriptor. */
const FORMS: Readonly<Record<string, (thread: Thread, file: number) => Inode | number>> = {
  "": (thread, path) => findInode(thread, AT_FDCWD, path),
  "l": (thread, path) => findInode(thread, AT_FDCWD, path, AT_SYMLINK_NOFOLLOW),
  "f": atDescriptor,
};
const NAME = arg.string("name");
const VALUE = [arg.address("buffer"), arg.size("length")];
/** Each call's further arguments, and its answer once the file has been found. */
const CALLS: Readonly<Record<string, readonly [arg.Argument[], (thread: Thread) => number]>> = {
  listxattr: [VALUE, () => 0],
  getxattr: [[NAME, ...VALUE], () => -EOPNOTSUPP],
  setxattr: [
    [NAME, ...VALUE, arg.int("flags")],
    (thread) => lack(thread, EOPNOTSUPP, "extended attributes"),
  ],
  removexattr: [[NAME], () => -EOPNOTSUPP],
};

/** The twelve calls. */
export const xattrSyscalls: readonly Syscall[] = Object.entries(FORMS).flatMap(([prefix, find]) =>
  Object.entries(CALLS).map(([name, [args, answer]]) =>
    defineSyscall<number[]>({
      name: prefix + name,
      args: [prefix === "f" ? arg.int("descriptor") : arg.string("path"), ...args],
      unsupported: name === "listxattr"
        ? "The list is always empty."
        : "No file has any: `EOPNOTSUPP`.",
      handler(thread, file): number {
        const inode = find(thread, file);
        return typeof inode === "number" ? inode : answer(thread);
      },
    })
  )
);
