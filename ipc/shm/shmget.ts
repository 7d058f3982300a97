import { EINVAL, ENOMEM, ENOSPC } from "../../abi/errno.ts";
import { IPC_CREAT, IPC_EXCL, SHM_HUGETLB, SHM_NORESERVE } from "../../abi/ipc.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { lack } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import type { Segments } from "./segments.ts";

/** `shmget`: the id of a key's segment, which it may create. */
export function shmget(segments: Segments): Syscall {
  return defineSyscall({
    name: "shmget",
    args: [
      arg.key("key"),
      arg.size("size"),
      arg.flags("flags", { IPC_CREAT, IPC_EXCL, SHM_HUGETLB, SHM_NORESERVE }),
    ],
    transientErrors: [ENOMEM, ENOSPC],
    unsupported: "`SHM_HUGETLB`: `ENOMEM`.",
    canMeet: (_errno, [key, _size, flags]) => segments.table.creates(key, flags),
    touches: (footprint, [key, _size, flags]) => segments.table.touchKey(footprint, key, flags),
    handler: (thread, key, size, flags) =>
      segments.table.get(thread.credentials, key, flags, {
        create: () =>
          checkRoom(segments, thread, size, flags) || segments.create(thread, key, size, flags),
        suits: (segment) => size > segment.size ? -EINVAL : 0,
      }),
  });
}

function checkRoom(
  { limits, table, totalPages }: Segments,
  thread: Thread,
  size: number,
  flags: number,
): number {
  const pages = Math.ceil(size / PAGE_SIZE);
  if (size < limits.shmmin || size > limits.shmmax) return -EINVAL;
  if (totalPages + BigInt(pages) > limits.shmall) return -ENOSPC;
  // Linux keeps a segment in a file, whose size is signed.
  if (size >= 2 ** 63) return -EINVAL;
  // No huge pages are set aside; and, as with mmap, one request may not exceed all of RAM and swap.
  if (flags & SHM_HUGETLB) return lack(thread, ENOMEM, "SHM_HUGETLB");
  if (size > thread.kernel.memory.capacity && !(flags & SHM_NORESERVE)) return -ENOMEM;
  return table.size >= limits.shmmni ? -ENOSPC : 0;
}
