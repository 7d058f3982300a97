// shmdt removes one attachment, however it has been cut up.

import { assertEquals } from "@std/assert";
import { SHM_RDONLY, SHM_REMAP } from "kernlet";
import { BASE, layout, mapAt, page } from "../support/memory.ts";
import { scenario, succeeds } from "../support/scenario.ts";
import { attachNew, createSegment, nattch, stat } from "../support/segments.ts";

scenario("shmdt unmaps, sets shm_dtime, and keeps the data", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.store8(BASE, 7);
  const before = yield* stat(sys, id);
  yield* sys.sleep(3000);
  yield* succeeds(sys, sys.shmdt(BASE));
  assertEquals(yield* stat(sys, id), { ...before, nattch: 0, dtime: before.atime + 3 });
  assertEquals(yield* layout(sys, 1), ".");
  assertEquals(yield* sys.load8(yield* sys.shmat(id)), 7);
});

scenario("shmdt leaves alone what was mapped between the pieces", function* (sys) {
  const id = yield* attachNew(sys, 5);
  yield* mapAt(sys, page(0));
  yield* sys.shmat(yield* createSegment(sys), page(2), SHM_REMAP | SHM_RDONLY);
  yield* sys.shmat(id, page(4), SHM_REMAP);
  yield* succeeds(sys, sys.shmdt(BASE));
  assertEquals([yield* nattch(sys, id), yield* layout(sys, 6)], [1, "w.r.ww"]);
});
