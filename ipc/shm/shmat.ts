// shmat: map a segment into the caller's address space.
//
// Every check comes before the one step that changes anything, so a failure leaves no trace. That
// step only records a mapping: frames and page-table entries come later, one fault at a time.

import { EACCES, EINVAL, EMFILE, ENOMEM } from "../../abi/errno.ts";
import { SHM_EXEC, SHM_RDONLY, SHM_REMAP, SHM_RND } from "../../abi/ipc.ts";
import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../../abi/mman.ts";
import { octalMode } from "../../abi/names.ts";
import { mapWithinLimits } from "../../kernel/memory/map_within_limits.ts";
import { NO_GAP, OUTSIDE_USER_SPACE, whyTaken } from "../../kernel/memory/placement.ts";
import type { Credentials } from "../../kernel/process/credentials.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { type AddressSpace, USER_START } from "../../mm/address_space.ts";
import { type Mapping, PROT_ALL, type Region } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundDown } from "../../mm/ram.ts";
import { EXECUTE, mayAccess, MODE_BITS, READ, WRITE } from "../permissions.ts";
import { type Segment, segmentOf, type Segments } from "./segments.ts";

/** `shmat`: attaches a segment and returns its address. */
export function shmat(segments: Segments): Syscall {
  return defineSyscall({
    name: "shmat",
    args: [
      arg.int("id"),
      arg.address("address"),
      arg.flags("flags", { SHM_RDONLY, SHM_RND, SHM_REMAP, SHM_EXEC }),
    ],
    returns: "address",
    transientErrors: [ENOMEM, EMFILE],
    touches: (footprint, [id], thread) => segments.touchAttach(footprint, thread, id),
    handler(thread, id, address, flags): number {
      const { kernel, space, credentials } = thread;
      const { alignment, limits } = segments;
      const wanted = flags & SHM_RND ? roundDown(address, alignment) : address;
      if (wanted % alignment !== 0) {
        return refuse(thread, EINVAL, `the address is not a multiple of SHMLBA, ${alignment}`);
      }
      if (wanted === 0 && flags & SHM_REMAP) {
        return refuse(thread, EINVAL, "SHM_REMAP needs an address");
      }

      const segment = segments.table.find(id);
      if (!segment) return refuse(thread, EINVAL, `no segment has id ${id}`);
      const access = READ | (flags & SHM_RDONLY ? 0 : WRITE) | (flags & SHM_EXEC ? EXECUTE : 0);
      if (!mayAccess(credentials, segment.permissions, access)) {
        return refuse(thread, EACCES, whyDenied(segment, credentials));
      }

      const length = segment.pages * PAGE_SIZE;
      const misfit = address !== 0 && whyMisfit(space, wanted, wanted + length, flags);
      if (misfit) return refuse(thread, EINVAL, misfit);
      const start = address !== 0 ? wanted : space.pickAddress(length, alignment);
      if (start === undefined) return refuse(thread, ENOMEM, NO_GAP);

      const mapping = attachment(
        segment,
        start,
        flags,
        kernel.failures.overruns.listenerFor(kernel),
      );
      if (attachmentsWith(segments, space, mapping) > limits.shmseg) {
        return refuse(thread, EMFILE, `shmseg allows a process ${limits.shmseg} attachments`);
      }
      // The segment watches its mappings: this is what sets shm_nattch, shm_atime and shm_lpid.
      return mapWithinLimits(thread, mapping) || start;
    },
  });
}

function whyDenied({ id, permissions: { mode, uid } }: Segment, caller: Credentials): string {
  const octal = octalMode(mode & MODE_BITS);
  const owner = uid === caller.uid.effective ? "" : ` and belongs to uid ${uid}`;
  return `segment ${id} has mode ${octal}${owner}`;
}

function whyMisfit(
  space: AddressSpace,
  start: number,
  end: number,
  flags: number,
): string | undefined {
  if (start < USER_START || end > USER_END) return OUTSIDE_USER_SPACE;
  return flags & SHM_REMAP ? undefined : whyTaken(space, start, end);
}

/** The mapping that attaches a segment at an address. */
export function attachment(
  segment: Segment,
  start: number,
  flags: number,
  onOverrun?: Region["onOverrun"],
): Mapping {
  const readOnly = flags & SHM_RDONLY;
  return {
    start,
    end: start + segment.pages * PAGE_SIZE,
    protection: PROT_READ | (readOnly ? 0 : PROT_WRITE) | (flags & SHM_EXEC ? PROT_EXEC : 0),
    region: {
      name: `segment ${segment.id}${readOnly ? ", attached with SHM_RDONLY" : ""}`,
      memoryName: `segment ${segment.id}`,
      file: {
        path: `/SYSV${(segment.permissions.key >>> 0).toString(16).padStart(8, "0")} (deleted)`,
        inode: segment.id,
      },
      maxProtection: readOnly ? PROT_ALL & ~PROT_WRITE : PROT_ALL,
      shared: { object: segment.memory, base: start },
      watcher: segment,
      onOverrun,
    },
  };
}

/** How many attachments there would be. Under `SHM_REMAP` an old one may go, or be cut in two. */
function attachmentsWith(segments: Segments, space: AddressSpace, { start, end }: Mapping): number {
  let count = (segments.attachments.get(space) ?? 0) + 1;
  for (const old of space.mappings.overlapping(start, end)) {
    if (segmentOf(old)) count += (old.start < start ? 1 : 0) + (old.end > end ? 1 : 0) - 1;
  }
  return count;
}
