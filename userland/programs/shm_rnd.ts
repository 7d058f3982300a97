// An attachment starts at a multiple of SHMLBA. Try this with --limit shmlba=16K too.

import {
  errnoName,
  IPC_PRIVATE,
  IPC_RMID,
  PAGE_SIZE,
  type Script,
  SHM_RND,
  type Sys,
} from "kernlet";

/** SHM_RND rounds an address down to SHMLBA. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  const unaligned = 0x4000_1234;
  if ((yield* sys.shmat(id, unaligned, 0)) === -1) {
    yield* sys.print(`0x40001234 as given: ${errnoName(sys.errno)}`);
  }
  const rounded = yield* sys.shmat(id, unaligned, SHM_RND);
  yield* sys.print(`0x40001234 with SHM_RND: 0x${rounded.toString(16)}`);
  yield* sys.shmctl(id, IPC_RMID);
}
