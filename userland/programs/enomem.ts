// An attachment takes no RAM until it is touched, but it does take addresses.

import {
  IPC_PRIVATE,
  IPC_RMID,
  PAGE_SIZE,
  RLIM_INFINITY,
  RLIMIT_AS,
  type Script,
  type Sys,
} from "kernlet";
import { tryAttach } from "./try_attach.ts";

/** Shmat needs address space, and RLIMIT_AS bounds it. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  yield* tryAttach(sys, "with no limit", id);
  yield* sys.setrlimit(RLIMIT_AS, { cur: PAGE_SIZE, max: RLIM_INFINITY });
  yield* tryAttach(sys, "past RLIMIT_AS", id);
  yield* sys.shmctl(id, IPC_RMID);
}
