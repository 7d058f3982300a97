// Who may control a segment, and which uid makes one root.

import { assertEquals } from "@std/assert";
import {
  EACCES,
  EPERM,
  IPC_RMID,
  IPC_SET,
  SHM_EXEC,
  SHM_LOCK,
  SHM_UNLOCK,
  type Sys,
} from "kernlet";
import { BASE } from "../support/memory.ts";
import { fails, type Helper, scenario, succeeds } from "../support/scenario.ts";
import { asUser, createSegment } from "../support/segments.ts";

const ROOT = { uid: 0, gid: 0 };
const [CREATOR, OWNER, STRANGER] = [10, 20, 30];

/** Each user's own group has the same number. */
const CALLERS = [
  { who: "the creator", uid: CREATOR, groups: [CREATOR] },
  { who: "the owner", uid: OWNER, groups: [OWNER] },
  { who: "the creator's group", uid: STRANGER, groups: [CREATOR] },
  { who: "the owner's group", uid: STRANGER, groups: [OWNER] },
  { who: "a supplementary group", uid: STRANGER, groups: [STRANGER, OWNER] },
  { who: "anyone else", uid: STRANGER, groups: [STRANGER] },
];

function* givenAway(sys: Sys, mode: number): Helper<number> {
  let id = -1;
  yield* asUser(sys, CREATOR, [CREATOR], function* (sys) {
    id = yield* createSegment(sys);
    yield* succeeds(sys, sys.shmctl(id, IPC_SET, { uid: OWNER, gid: OWNER, mode }));
  });
  return id;
}

for (const { who, uid, groups } of CALLERS) {
  const controls = uid !== STRANGER;
  scenario(`${who} may ${controls ? "" : "not "}control a segment, in any mode`, function* (sys) {
    const mode = controls ? 0 : 0o777;
    const id = yield* givenAway(sys, mode);
    yield* asUser(sys, uid, groups, function* (sys) {
      for (const command of [IPC_SET, SHM_LOCK, SHM_UNLOCK, IPC_RMID]) {
        const call = sys.shmctl(id, command, { uid: OWNER, gid: OWNER, mode });
        yield* controls ? succeeds(sys, call) : fails(sys, EPERM, call);
      }
    });
  }, ROOT);
}

scenario("effective uid 0 passes every check, and real uid 0 does not", function* (sys) {
  const id = yield* givenAway(sys, 0);
  yield* sys.setresuid(0, STRANGER, 0);
  yield* fails(sys, EACCES, sys.shmat(id));
  yield* sys.setresuid(STRANGER, 0, 0);
  assertEquals(yield* sys.shmat(id, BASE, SHM_EXEC), BASE);
  yield* succeeds(sys, sys.shmctl(id, IPC_RMID));
}, ROOT);
