// POSIX shared memory and named semaphores need no calls of their own: the C library keeps them as
// files in `/dev/shm`. This module only tells the report of those that are left there.

import { octalMode } from "../abi/names.ts";
import type { Directory } from "../kernel/fs/directory.ts";
import { type Inode, PERMISSION_BITS } from "../kernel/fs/inode.ts";
import { RegularFile } from "../kernel/fs/regular_file.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { Subsystem } from "../kernel/module.ts";
import type { Leftover } from "../kernel/report/report.ts";
import { inBytes } from "../kernel/report/text.ts";

/** glibc puts this before a semaphore's name. */
const SEMAPHORE_PREFIX = "sem.";

/** Lists what programs leave in `/dev/shm`. */
export function posixNamesModule({ fs }: Kernel): Subsystem {
  const { entries } = (fs.root.entries.get("dev") as Directory).entries.get("shm") as Directory;
  /** What the machine was given is no program's to remove. */
  let given: Set<Inode> | undefined;
  return {
    syscalls: [],
    onSpawn: () => void (given ??= new Set(entries.values())),
    leftovers: () =>
      [...entries].flatMap(([name, inode]) =>
        inode instanceof RegularFile && !given?.has(inode) ? leftover(name, inode) : []
      ),
  };
}

function leftover(name: string, { number, mode, size }: RegularFile): Leftover {
  const isSemaphore = name.startsWith(SEMAPHORE_PREFIX);
  return {
    kind: isSemaphore ? "named semaphore" : "POSIX shared memory",
    id: number,
    key: 0,
    name: `/${name.slice(isSemaphore ? SEMAPHORE_PREFIX.length : 0)}`,
    description: `mode ${octalMode(mode & PERMISSION_BITS)}${
      isSemaphore ? "" : `, ${inBytes(size)}`
    }`,
  };
}
