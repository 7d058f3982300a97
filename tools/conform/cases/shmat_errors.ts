// The ways in which shmat fails, apart from permissions.

import { CONSTANTS, mode, NULL, PAGE } from "../calls/constants.ts";
import { limitAddressSpace, load, mmap, PRIVATE, store } from "../calls/memory.ts";
import { dropRoot } from "../calls/processes.ts";
import {
  attachmentLimit,
  ENORMOUS_SIZE,
  freeSpace,
  KERNEL_ADDRESS,
  LOWEST_ADDRESS,
  newSegment,
  segments,
  shmat,
  shmget,
} from "../calls/segments.ts";
import { type Case, linux, posix } from "../case.ts";

const { EACCES, EINVAL, EMFILE, ENOMEM, EPERM, IPC_PRIVATE, MAP_FIXED, PROT_NONE } = CONSTANTS;
const { SHM_NORESERVE, SHM_RDONLY, SHM_REMAP, SHM_RND } = CONSTANTS;

/** The cases on a failing `shmat`. */
export const SHMAT_ERROR_CASES: readonly Case[] = [
  posix("shmat-unknown-id", "shmat gives EINVAL for an id that no segment has.", (t) => {
    t.fails(shmat(-1, NULL, 0), EINVAL);
  }),
  posix("shmat-stale-id", "shmat gives EINVAL for the id of a segment that is gone.", (t) => {
    const id = t.let("id", newSegment());
    t.do(segments.remove(id));
    t.fails(shmat(id, NULL, 0), EINVAL);
  }),
  linux("shmat-id-not-reused", "A removed segment's id does not name the next segment.", (t) => {
    const stale = t.let("stale", newSegment());
    t.do(segments.remove(stale));
    t.expect(newSegment(), "!=", stale);
    t.fails(shmat(stale, NULL, 0), EINVAL);
  }),
  posix("shmat-unaligned", "Without SHM_RND, an address inside a page is EINVAL.", (t) => {
    const id = t.let("id", newSegment());
    t.fails(shmat(id, t.let("spot", freeSpace()).plus(1), 0), EINVAL);
  }),
  posix("shmat-past-user-space", "shmat gives EINVAL for an address past user space.", (t) => {
    t.fails(shmat(t.let("id", newSegment()), KERNEL_ADDRESS, 0), EINVAL, { onLinux: ENOMEM });
  }),
  posix("shmat-rounded-past-user-space", "Past user space, SHM_RND gives EINVAL too.", (t) => {
    const id = t.let("id", newSegment());
    t.fails(shmat(id, KERNEL_ADDRESS.plus(1), SHM_RND), EINVAL, { onLinux: ENOMEM });
  }),
  posix("shmat-rounded-to-zero", "An address that SHM_RND rounds to null is EINVAL.", (t) => {
    t.do(dropRoot());
    t.fails(shmat(t.let("id", newSegment()), LOWEST_ADDRESS, SHM_RND), EINVAL, { onLinux: EPERM });
  }),
  linux("shmat-overlaps-segment", "shmat gives EINVAL where a segment is attached.", (t) => {
    const view = t.let("view", shmat(newSegment(), NULL, 0));
    const id = t.let("id", newSegment());
    t.fails(shmat(id, view, 0), EINVAL);
    t.fails(shmat(id, view.plus(1), SHM_RND), EINVAL);
  }),
  linux("shmat-overlaps-mapping", "shmat gives EINVAL if its last page meets a mapping.", (t) => {
    const id = t.let("id", newSegment(PAGE.times(2)));
    const spot = t.let("spot", freeSpace());
    t.do(mmap(spot.plus(PAGE), PAGE, PROT_NONE, PRIVATE.or(MAP_FIXED), -1, 0));
    t.fails(shmat(id, spot, 0), EINVAL);
  }),
  linux("shmat-remap-null", "SHM_REMAP with a null address is EINVAL.", (t) => {
    const id = t.let("id", newSegment());
    t.fails(shmat(id, NULL, SHM_REMAP), EINVAL);
    t.fails(shmat(id, LOWEST_ADDRESS, SHM_REMAP.or(SHM_RND)), EINVAL);
  }),
  posix("shmat-too-many", "shmat gives EMFILE past the limit on a process's attachments.", (t) => {
    const id = t.let("id", newSegment());
    t.repeat(t.let("limit", attachmentLimit()), () => t.do(shmat(id, NULL, 0)));
    t.fails(shmat(id, NULL, 0), EMFILE, { onLinux: "SUCCESS" });
  }),
  linux("shmat-no-gap", "shmat gives ENOMEM when no gap is large enough.", (t) => {
    const id = t.let("id", shmget(IPC_PRIVATE, ENORMOUS_SIZE, SHM_NORESERVE.or(mode(0o600))));
    t.fails(shmat(id, NULL, 0), ENOMEM);
  }),
  linux("shmat-address-space-limit", "shmat gives ENOMEM past RLIMIT_AS.", (t) => {
    const id = t.let("id", newSegment(PAGE.times(2)));
    t.do(limitAddressSpace(PAGE));
    t.fails(shmat(id, NULL, 0), ENOMEM);
  }),
  posix("shmat-failure-keeps-status", "A failed shmat changes no count, time or pid.", (t) => {
    t.do(dropRoot());
    const id = t.let("id", newSegment(PAGE, 0o400));
    t.fails(shmat(id, NULL, 0), EACCES);
    t.fails(shmat(id, t.let("spot", freeSpace()).plus(1), SHM_RDONLY), EINVAL);
    const { nattch, atime, lpid } = segments.status(id);
    for (const field of [nattch, atime, lpid]) t.expect(field, "==", 0);
  }),
  posix("shmat-failure-maps-nothing", "A failed shmat leaves nothing mapped.", (t) => {
    t.do(dropRoot());
    const id = t.let("id", newSegment(PAGE, 0o400));
    const spot = t.let("spot", freeSpace());
    t.fails(shmat(id, spot, 0), EACCES);
    t.faults(load(spot));
  }),
  linux("shmat-failure-keeps-mapping", "A refused SHM_REMAP leaves the old mapping.", (t) => {
    t.do(dropRoot());
    const view = t.let("view", shmat(newSegment(), NULL, 0));
    t.do(store(view, 7));
    t.fails(shmat(newSegment(PAGE, 0o400), view, SHM_REMAP), EACCES);
    t.expect(load(view), "==", 7);
  }),
];
