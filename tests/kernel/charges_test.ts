// Records whose size a program chooses are charged to RAM, and ids are not handed out twice.

import { assert, assertEquals } from "@std/assert";
import {
  ENOMEM,
  RLIM_INFINITY,
  RLIMIT_SIGPENDING,
  SIG_BLOCK,
  SIG_SETMASK,
  SIGKILL,
  SIGRTMIN,
} from "kernlet";
import { fails, idle, inChild, record, scenario, succeeds } from "../support/scenario.ts";

const SMALL = { memory: 2 ** 18, uid: 0, programs: { "/idle": idle } };

scenario("groups and arguments past the budget are ENOMEM, in fork too", function* (sys) {
  yield* fails(sys, ENOMEM, sys.setgroups(Array(33000).fill(1)));
  yield* fails(sys, ENOMEM, sys.execve("/idle", Array(5000).fill("")));
  yield* succeeds(sys, sys.setgroups(Array(20000).fill(1)));
  yield* fails(sys, ENOMEM, sys.fork(idle));
}, SMALL);

scenario("even with no limit, queued signals stop at the budget", function* (sys) {
  const received = yield* record(sys, SIGRTMIN);
  yield* sys.setrlimit(RLIMIT_SIGPENDING, { cur: RLIM_INFINITY, max: RLIM_INFINITY });
  yield* sys.sigprocmask(SIG_BLOCK, [SIGRTMIN]);
  for (let sent = 0; sent < 3000; sent++) yield* sys.kill(0, SIGRTMIN);
  yield* sys.sigprocmask(SIG_SETMASK, []);
  assert(received.length > 1024 && received.length <= 2 ** 18 / 128, `${received.length} arrived`);
}, { ...SMALL, checkEverySyscall: false });

scenario("when pids wrap round, one that still names a group is skipped", function* (sys) {
  let member = 0;
  yield* inChild(sys, function* () {
    yield* sys.setpgid(0, 0);
    member = yield* sys.fork(idle);
  });
  let [previous, pid] = [0, member];
  while (pid > previous) {
    [previous, pid] = [pid, yield* sys.waitpid(yield* sys.fork(function* () {}))];
  }
  assertEquals(pid, member + 1);
  yield* sys.kill(member, SIGKILL);
}, { checkEverySyscall: false });
