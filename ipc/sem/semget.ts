import { EINVAL, ENOMEM, ENOSPC } from "../../abi/errno.ts";
import { IPC_CREAT, IPC_EXCL } from "../../abi/ipc.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import type { SemaphoreSets } from "./semaphore_sets.ts";

/** `semget`: the id of a key's semaphore set, which it may create. */
export function semget(sets: SemaphoreSets): Syscall {
  return defineSyscall({
    name: "semget",
    args: [arg.key("key"), arg.int("count"), arg.flags("flags", { IPC_CREAT, IPC_EXCL })],
    transientErrors: [ENOMEM, ENOSPC],
    canMeet: (_errno, [key, _count, flags]) => sets.table.creates(key, flags),
    touches: (footprint, [key, _count, flags]) => sets.table.touchKey(footprint, key, flags),
    handler(thread, key, count, flags): number {
      if (count < 0 || count > sets.limits.semmsl) return -EINVAL;
      return sets.table.get(thread.credentials, key, flags, {
        create: () => sets.create(thread, key, count, flags),
        suits: ({ values }) => count > values.length ? -EINVAL : 0,
      });
    },
  });
}
