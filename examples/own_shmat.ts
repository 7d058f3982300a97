// A module that replaces shmat. Change it, and see what the conformance cases say:
//
//   kernlet conform --module examples/own_shmat.ts

import {
  type Caller,
  EACCES,
  EINVAL,
  EMFILE,
  ENOMEM,
  type ModuleParts,
  PROT_EXEC,
  PROT_READ,
  PROT_WRITE,
  R_OK,
  type SegmentInfo,
  SHM_EXEC,
  SHM_RDONLY,
  SHM_REMAP,
  SHM_RND,
  USER_END,
  USER_START,
  W_OK,
  X_OK,
} from "kernlet";

/** The owner's bits count if the caller is the owner, else the group's, else the others'. */
function allows({ uid, groups }: Caller, segment: SegmentInfo, wanted: number): boolean {
  const isOwner = uid === segment.uid || uid === segment.cuid;
  const inGroup = groups.includes(segment.gid) || groups.includes(segment.cgid);
  const granted = segment.mode >> (isOwner ? 6 : inGroup ? 3 : 0);
  return uid === 0 || (wanted & ~granted) === 0;
}

function shmat(caller: Caller, id: number, address: number, flags: number): number {
  const { alignment, attachments, maxAttachments } = caller.shm;
  const wanted = flags & SHM_RND ? address - address % alignment : address;
  if (wanted % alignment !== 0) return -EINVAL;
  if (wanted === 0 && flags & SHM_REMAP) return -EINVAL;

  const segment = caller.findSegment(id);
  if (!segment) return -EINVAL;
  const writes = !(flags & SHM_RDONLY);
  const executes = flags & SHM_EXEC;
  if (!allows(caller, segment, R_OK | (writes ? W_OK : 0) | (executes ? X_OK : 0))) return -EACCES;

  const { length } = segment;
  if (address !== 0) {
    if (wanted < USER_START || wanted + length > USER_END) return -EINVAL;
    if (!(flags & SHM_REMAP) && !caller.isFree(wanted, length)) return -EINVAL;
  }
  const start = address === 0 ? caller.pickAddress(length, alignment) : wanted;
  if (start === undefined) return -ENOMEM;
  if (attachments >= maxAttachments) return -EMFILE;

  const allowed = PROT_READ | (writes ? PROT_WRITE : 0);
  return caller.map({
    start,
    length,
    protection: allowed | (executes ? PROT_EXEC : 0),
    maxProtection: allowed | PROT_EXEC,
    segment,
    isAttachment: true,
  }) || start;
}

/** Replaces `shmat`, and nothing else. */
export default function (): ModuleParts {
  return { syscalls: { shmat: { handler: shmat } } };
}
