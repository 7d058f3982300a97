// A segment's mode binds even its owner. Root passes every check: try --uid 0.

import { IPC_PRIVATE, IPC_RMID, PAGE_SIZE, type Script, SHM_RDONLY, type Sys } from "kernlet";
import { tryAttach } from "./try_attach.ts";

/** Shmat needs the permissions that it asks for. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o400);
  yield* tryAttach(sys, "mode 0400, to read and write", id);
  yield* tryAttach(sys, "mode 0400, with SHM_RDONLY", id, 0, SHM_RDONLY);
  yield* sys.shmctl(id, IPC_RMID);
}
