// Makes and inspects segments, from inside a script.

import { assertEquals, assertNotEquals } from "@std/assert";
import {
  IPC_PRIVATE,
  IPC_STAT,
  PAGE_SIZE,
  type Script,
  SHM_INFO,
  type ShmidDs,
  type ShmUsage,
  type Sys,
} from "kernlet";
import { BASE } from "./memory.ts";
import { type Helper, inChild, succeeds } from "./scenario.ts";

/** Makes a private segment and returns its id. */
export function* createSegment(sys: Sys, pages = 1, mode = 0o600): Helper<number> {
  const id = yield* sys.shmget(IPC_PRIVATE, pages * PAGE_SIZE, mode);
  assertNotEquals(id, -1);
  return id;
}

/** Makes a segment, attaches it at `BASE`, and returns its id. */
export function* attachNew(sys: Sys, pages = 1, flags = 0): Helper<number> {
  const id = yield* createSegment(sys, pages);
  assertEquals(yield* sys.shmat(id, BASE, flags), BASE);
  return id;
}

/** A segment's `shmid_ds`. */
export function* stat(sys: Sys, id: number): Helper<ShmidDs> {
  const state = {} as ShmidDs;
  yield* succeeds(sys, sys.shmctl(id, IPC_STAT, state));
  return state;
}

/** A segment's `shm_nattch`. */
export function* nattch(sys: Sys, id: number): Helper<number> {
  return (yield* stat(sys, id)).nattch;
}

/** What `SHM_INFO` reports. */
export function* usage(sys: Sys): Helper<ShmUsage> {
  const totals = {} as ShmUsage;
  assertNotEquals(yield* sys.shmctl(0, SHM_INFO, totals), -1);
  return totals;
}

/** Runs `body` in a child of a root process, as another user. */
export function* asUser(sys: Sys, uid: number, [gid, ...groups]: number[], body: Script): Helper {
  yield* inChild(sys, function* (sys) {
    yield* succeeds(sys, sys.setgroups(groups));
    yield* succeeds(sys, sys.setgid(gid));
    yield* succeeds(sys, sys.setuid(uid));
    yield* body(sys);
  });
}
