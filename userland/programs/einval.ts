// EINVAL is shmat's answer to an address that it cannot use, and to an id that is gone.

import { IPC_PRIVATE, IPC_RMID, PAGE_SIZE, type Script, type Sys } from "kernlet";
import { tryAttach } from "./try_attach.ts";

/** Shmat refuses a bad address or a stale id. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  const taken = yield* sys.shmat(id, 0, 0);
  yield* tryAttach(sys, "unaligned", id, 0x4000_0001);
  yield* tryAttach(sys, "over a mapping", id, taken);
  yield* tryAttach(sys, "outside user space", id, 2 ** 40);
  yield* sys.shmdt(taken);
  yield* sys.shmctl(id, IPC_RMID);
  yield* tryAttach(sys, "after removal", id);
}
