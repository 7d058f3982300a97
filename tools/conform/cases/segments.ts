// A segment's life: shmget, shmdt, removal, and what fork, exec and exit do to attachments.

import { CONSTANTS, mode, NULL, PAGE } from "../calls/constants.ts";
import {
  load,
  mmap,
  mprotect,
  munmap,
  newPages,
  PRIVATE,
  READ_WRITE,
  SHARED,
  store,
} from "../calls/memory.ts";
import { execIdle, getpid, now } from "../calls/processes.ts";
import { newSegment, segments, shmat, shmdt, shmget } from "../calls/segments.ts";
import { kill } from "../calls/signals.ts";
import { type Case, linux, posix } from "../case.ts";
import { expectSince } from "./shared_steps.ts";

const { EACCES, EEXIST, EINVAL, ENOENT, IPC_CREAT, IPC_EXCL, MAP_FIXED, PROT_NONE } = CONSTANTS;
const { PROT_READ, PROT_WRITE, SHM_DEST, SHM_RDONLY, SIGKILL, SIGSEGV } = CONSTANTS;

const CREATE = IPC_CREAT.or(mode(0o600));

/** The cases on making, detaching and removing segments. */
export const SEGMENT_CASES: readonly Case[] = [
  posix("shmget-status", "A new segment has its size and maker, and no sign of use.", (t) => {
    const start = t.let("start", now());
    const { segsz, cpid, ctime, nattch, lpid, atime, dtime } = segments.status(
      t.let("id", newSegment(100)),
    );
    t.expect(segsz, "==", 100);
    t.expect(cpid, "==", getpid());
    expectSince(t, ctime, start);
    for (const field of [nattch, lpid, atime, dtime]) t.expect(field, "==", 0);
  }),
  posix("shmget-zeros", "A new segment holds zeros, whatever an earlier one held.", (t) => {
    t.repeat(3, () => {
      const id = t.let("id", newSegment());
      const view = t.let("view", shmat(id, NULL, 0));
      for (const address of [view, view.plus(PAGE).minus(1)]) {
        t.expect(load(address), "==", 0);
        t.do(store(address, 255));
      }
      t.do(shmdt(view));
      t.do(segments.remove(id));
    });
  }),
  posix("shmget-size-zero", "Making a segment of no bytes is EINVAL.", (t) => {
    t.fails(newSegment(0), EINVAL);
  }),
  posix("shmget-size-larger", "Asking for more than an existing segment has is EINVAL.", (t) => {
    const key = t.let("key", segments.unusedKey());
    const id = t.let("id", shmget(key, 100, CREATE));
    t.fails(shmget(key, 101, 0), EINVAL);
    t.expect(shmget(key, 0, 0), "==", id);
  }),
  linux("shmget-exists-first", "IPC_EXCL reports EEXIST before it looks at the size.", (t) => {
    const key = t.let("key", segments.unusedKey());
    t.do(shmget(key, 100, CREATE));
    for (const size of [0, 101, 2 ** 30]) t.fails(shmget(key, size, CREATE.or(IPC_EXCL)), EEXIST);
  }),
  posix("shmdt-unmaps", "After shmdt, an access to the address raises SIGSEGV.", (t) => {
    const view = t.let("view", shmat(newSegment(), NULL, 0));
    const child = t.fork("child", () => {
      t.do(store(view, 1));
      t.do(shmdt(view));
      t.do(load(view));
    });
    t.wait(child, SIGSEGV);
  }),
  posix("shmdt-status", "shmdt takes one off shm_nattch, and sets shm_dtime.", (t) => {
    const id = t.let("id", newSegment());
    const view = t.let("view", shmat(id, NULL, 0));
    const start = t.let("start", now());
    t.do(shmdt(view));
    t.expect(segments.status(id).nattch, "==", 0);
    expectSince(t, segments.status(id).dtime, start);
  }),
  posix("shmdt-keeps-data", "A segment keeps its bytes while nobody has it attached.", (t) => {
    const id = t.let("id", newSegment());
    const view = t.let("view", shmat(id, NULL, 0));
    t.do(store(view, 7));
    t.do(shmdt(view));
    t.do(store(t.let("other", shmat(newSegment(), NULL, 0)), 9));
    t.expect(load(t.let("again", shmat(id, NULL, 0))), "==", 7);
  }),
  posix("shmdt-not-a-base", "shmdt gives EINVAL for all but an attachment's start.", (t) => {
    const view = t.let("view", shmat(newSegment(PAGE.times(2)), NULL, 0));
    for (const address of [NULL, view.plus(1), view.plus(PAGE)]) t.fails(shmdt(address), EINVAL);
    t.do(shmdt(view));
    t.fails(shmdt(view), EINVAL);
  }),
  posix("shmdt-not-a-segment", "shmdt gives EINVAL for a mapping that mmap made.", (t) => {
    t.fails(shmdt(t.let("page", newPages(PAGE, READ_WRITE, SHARED))), EINVAL);
  }),
  linux(
    "shm-removed-status",
    "IPC_RMID of an attached segment sets SHM_DEST, and frees its key.",
    (t) => {
      const key = t.let("key", segments.unusedKey());
      const id = t.let("id", shmget(key, 1, CREATE));
      t.do(shmat(id, NULL, 0));
      t.do(segments.remove(id));
      t.expect(segments.status(id).mode, "==", SHM_DEST.or(mode(0o600)));
      t.fails(shmget(key, 1, 0), ENOENT);
    },
  ),
  linux("shm-removed-attaches", "A removed segment attaches by id until its last detach.", (t) => {
    const id = t.let("id", newSegment());
    const first = t.let("first", shmat(id, NULL, 0));
    t.do(store(first, 9));
    t.do(segments.remove(id));
    const second = t.let("second", shmat(id, NULL, 0));
    t.do(shmdt(first));
    t.expect(load(second), "==", 9);
    t.do(shmdt(second));
    t.fails(shmat(id, NULL, 0), EINVAL);
  }),
  posix("shm-fork-shares", "A child inherits attachments, and they stay shared.", (t) => {
    const view = t.let("view", shmat(newSegment(), NULL, 0));
    t.do(store(view, 1));
    t.wait(t.fork("child", () => {
      t.expect(load(view), "==", 1);
      t.do(store(view, 2));
    }));
    t.expect(load(view), "==", 2);
  }),
  linux("shm-fork-counts", "An inherited attachment counts in shm_nattch.", (t) => {
    const id = t.let("id", newSegment());
    t.do(shmat(id, NULL, 0));
    t.wait(t.fork("child", () => t.expect(segments.status(id).nattch, "==", 2)));
  }),
  posix("shm-exit-detaches", "Exit detaches, before the parent has waited.", (t) => {
    const id = t.let("id", newSegment());
    const child = t.fork("child", () => t.do(store(t.let("theirs", shmat(id, NULL, 0)), 1)));
    t.await(load(t.let("ours", shmat(id, NULL, 0))), 1);
    t.await(segments.status(id).nattch, 1);
    t.wait(child);
  }),
  posix("shm-death-detaches", "Death by a signal detaches.", (t) => {
    const id = t.let("id", newSegment());
    const child = t.fork("child", () => {
      t.do(shmat(id, NULL, 0));
      t.do(kill(getpid(), SIGKILL));
    });
    t.wait(child, SIGKILL);
    t.expect(segments.status(id).nattch, "==", 0);
  }),
  posix("shm-exec-detaches", "A successful exec detaches every segment.", (t) => {
    const id = t.let("id", newSegment());
    const child = t.fork("child", () => {
      t.do(store(t.let("theirs", shmat(id, NULL, 0)), 1));
      t.do(execIdle());
    });
    t.await(load(t.let("ours", shmat(id, NULL, 0))), 1);
    t.await(segments.status(id).nattch, 1);
    t.do(kill(child, SIGKILL));
    t.wait(child, SIGKILL);
  }),
  linux("shm-mprotect-splits", "An attachment that mprotect splits counts once a piece.", (t) => {
    const id = t.let("id", newSegment(PAGE.times(3)));
    const view = t.let("view", shmat(id, NULL, 0));
    t.do(mprotect(view.plus(PAGE), PAGE, PROT_READ));
    t.expect(segments.status(id).nattch, "==", 3);
    t.do(shmdt(view));
    t.expect(segments.status(id).nattch, "==", 0);
  }),
  linux("shm-munmap-splits", "An attachment that munmap splits counts once a piece.", (t) => {
    const id = t.let("id", newSegment(PAGE.times(3)));
    const view = t.let("view", shmat(id, NULL, 0));
    t.do(store(view.plus(PAGE.times(2)), 3));
    t.do(munmap(view.plus(PAGE), PAGE));
    t.expect(segments.status(id).nattch, "==", 2);
    t.expect(load(view.plus(PAGE.times(2))), "==", 3);
    t.do(munmap(view, PAGE.times(3)));
    t.expect(segments.status(id).nattch, "==", 0);
  }),
  linux("shmdt-all-pieces", "One shmdt removes every piece, even with the base gone.", (t) => {
    const id = t.let("id", newSegment(PAGE.times(4)));
    const view = t.let("view", shmat(id, NULL, 0));
    for (const hole of [view, view.plus(PAGE.times(2))]) t.do(munmap(hole, PAGE));
    t.do(shmdt(view));
    t.expect(segments.status(id).nattch, "==", 0);
    for (const piece of [view.plus(PAGE), view.plus(PAGE.times(3))]) t.faults(load(piece));
  }),
  linux("shmdt-only-pieces", "shmdt leaves what was mapped between the pieces.", (t) => {
    const view = t.let("view", shmat(newSegment(PAGE.times(3)), NULL, 0));
    const guest = t.let(
      "guest",
      mmap(view.plus(PAGE), PAGE, READ_WRITE, PRIVATE.or(MAP_FIXED), -1, 0),
    );
    t.do(store(guest, 5));
    t.do(shmdt(view));
    t.expect(load(guest), "==", 5);
    t.faults(load(guest.plus(PAGE)));
  }),
  linux("shm-stays-read-only", "mprotect gives EACCES for PROT_WRITE under SHM_RDONLY.", (t) => {
    const view = t.let("view", shmat(newSegment(), NULL, SHM_RDONLY));
    t.fails(mprotect(view, PAGE, READ_WRITE), EACCES);
    t.do(mprotect(view, PAGE, PROT_NONE));
    t.fails(mprotect(view, PAGE, PROT_WRITE), EACCES);
    t.do(mprotect(view, PAGE, PROT_READ));
    t.faults(store(view, 1));
  }),
];
