// shmctl: read, change, lock and remove segments, and read the system's limits and totals.

import { EINVAL, ENOMEM, EPERM } from "../../abi/errno.ts";
import {
  IPC_INFO,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SHM_INFO,
  SHM_LOCK,
  SHM_LOCKED,
  SHM_STAT,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from "../../abi/ipc.ts";
import { SHM_LIMITS, SHM_USAGE } from "../../abi/ipc_structs.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { lockLimit } from "../../kernel/memory/map_within_limits.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { address, choice, int } from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { asOwner, control, touchControl } from "../control.ts";
import type { Segment, Segments } from "./segments.ts";

const COMMANDS = {
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  IPC_INFO,
  SHM_LOCK,
  SHM_UNLOCK,
  SHM_STAT,
  SHM_INFO,
  SHM_STAT_ANY,
};

/** `shmctl`, with all of Linux's commands. */
export function shmctl(segments: Segments): Syscall {
  const { table } = segments;
  return defineSyscall({
    name: "shmctl",
    args: [int("id"), choice("command", COMMANDS), address("buffer")],
    touches(footprint, [id, command]): void {
      if ([IPC_STAT, SHM_STAT, SHM_STAT_ANY].includes(command)) footprint.looksAt("last users");
      touchControl(footprint, table, id, command);
    },
    handler(thread, id, command, buffer): number {
      const { space } = thread;
      if (id < 0) return -EINVAL;
      switch (command) {
        case IPC_INFO:
          return copyOut(space, buffer, SHM_LIMITS.encode(segments.limits)) || table.highestIndex;
        case SHM_INFO:
          return copyOut(space, buffer, usage(segments)) || table.highestIndex;
        case SHM_LOCK:
          return asOwner(thread, table.find(id), (segment) => lock(segments, thread, segment));
        case SHM_UNLOCK:
          return asOwner(thread, table.find(id), unlock);
        default:
          return control(segments, thread, id, command, buffer);
      }
    },
  });
}

function usage({ table, totalPages }: Segments): Uint8Array {
  const count = (place: "frames" | "swapped"): number =>
    [...table].reduce((sum, { memory }) => sum + memory[place].size, 0);
  return SHM_USAGE.encode({
    used_ids: table.size,
    shm_tot: Number(totalPages),
    shm_rss: count("frames"),
    shm_swp: count("swapped"),
  });
}

/** As in Linux, it brings no page in. It keeps each one in RAM once that is there. */
function lock({ table }: Segments, thread: Thread, segment: Segment): number {
  const limit = lockLimit(thread);
  if (limit === 0) return -EPERM;
  if (segment.lockedBy !== undefined) return 0;
  const user = thread.credentials.uid.real;
  const locked = [...table].reduce(
    (sum, other) => sum + (other.lockedBy === user ? other.pages : 0),
    0,
  );
  if ((locked + segment.pages) * PAGE_SIZE > limit) return -ENOMEM;
  segment.lockedBy = user;
  segment.memory.isLocked = true;
  segment.permissions.mode |= SHM_LOCKED;
  return 0;
}

function unlock(segment: Segment): void {
  segment.lockedBy = undefined;
  segment.memory.isLocked = false;
  segment.permissions.mode &= ~SHM_LOCKED;
}
