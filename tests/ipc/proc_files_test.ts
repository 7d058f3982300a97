// The files that the IPC modules supply to /proc.

import { assertEquals } from "@std/assert";
import { EACCES, EINVAL, ENOSPC, IPC_CREAT, IPC_PRIVATE } from "kernlet";
import { fails, scenario } from "../support/scenario.ts";
import { asUser } from "../support/segments.ts";

scenario("/proc/sysvipc has Linux's columns", function* (sys) {
  yield* sys.shmget(1, 100, IPC_CREAT | 0o600);
  yield* sys.semget(-2, 3, IPC_CREAT | 0o44);
  yield* sys.msgget(3, IPC_CREAT | 0o666);
  const expected = {
    shm: [
      "       key      shmid perms                  size  cpid  lpid nattch   uid   gid  cuid  cgid      atime      dtime      ctime                   rss                  swap",
      "         1          0   600                   100     2     0      0  1000  1000  1000  1000          0          0 1735689600                     0                     0",
    ],
    sem: [
      "       key      semid perms      nsems   uid   gid  cuid  cgid      otime      ctime",
      "        -2          0    44          3  1000  1000  1000  1000          0 1735689600",
    ],
    msg: [
      "       key      msqid perms      cbytes       qnum lspid lrpid   uid   gid  cuid  cgid      stime      rtime      ctime",
      "         3          0   666           0          0     0     0  1000  1000  1000  1000          0          0 1735689600",
    ],
  };
  for (const [file, lines] of Object.entries(expected)) {
    assertEquals(yield* sys.readFile(`/proc/sysvipc/${file}`), `${lines.join("\n")}\n`);
  }
});

scenario("root changes limits through /proc/sys/kernel, and nobody else does", function* (sys) {
  yield* sys.chdir("/proc/sys/kernel");
  yield* sys.writeFile("shmmax", "100\n");
  yield* fails(sys, EINVAL, sys.shmget(IPC_PRIVATE, 101, 0o600));
  yield* sys.writeFile("sem", "1 2 3");
  yield* fails(sys, EINVAL, sys.writeFile("sem", "9 9 9 40000"));
  assertEquals(yield* sys.readFile("sem"), "1\t2\t3\t32000\n");
  yield* asUser(sys, 5, [5], function* () {
    yield* fails(sys, EACCES, sys.writeFile("msgmni", "0"));
  });
  yield* sys.writeFile("msgmni", "0");
  yield* fails(sys, ENOSPC, sys.msgget(IPC_PRIVATE, 0));
}, { uid: 0 });

scenario("a next_id file picks the id of one object", function* (sys) {
  yield* sys.writeFile("/proc/sys/kernel/msg_next_id", "70000");
  assertEquals(yield* sys.msgget(IPC_PRIVATE, 0), 70000);
  assertEquals(yield* sys.readFile("/proc/sys/kernel/msg_next_id"), "-1\n");
  assertEquals(yield* sys.msgget(IPC_PRIVATE, 0), 0);
}, { uid: 0 });
