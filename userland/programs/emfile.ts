// Every attachment counts, even of the same segment. Try this with --limit shmseg=4.

import { errnoName, IPC_PRIVATE, IPC_RMID, PAGE_SIZE, type Script, type Sys } from "kernlet";

/** A process has at most shmseg attachments. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  let count = 0;
  while ((yield* sys.shmat(id, 0, 0)) !== -1) count++;
  yield* sys.print(`after ${count} attachments: ${errnoName(sys.errno)}`);
  yield* sys.shmctl(id, IPC_RMID);
}
