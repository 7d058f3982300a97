// Users, groups and resource limits, and who may change them.

import { assertEquals } from "@std/assert";
import {
  EAGAIN,
  EFAULT,
  EINVAL,
  EPERM,
  ESRCH,
  RLIM_INFINITY,
  RLIMIT_AS,
  RLIMIT_NPROC,
  SIGCONT,
  SIGKILL,
  SIGTERM,
  type Sys,
} from "kernlet";
import { BASE, mapAt } from "../../support/memory.ts";
import { fails, type Helper, idle, inChild, scenario, succeeds } from "../../support/scenario.ts";
import { asUser } from "../../support/segments.ts";

const ROOT = { uid: 0, gid: 0 };

function* ids(sys: Sys): Helper<number[]> {
  return [yield* sys.getuid(), yield* sys.geteuid(), yield* sys.getgid(), yield* sys.getegid()];
}

scenario("an ordinary user cannot become anyone else", function* (sys) {
  yield* fails(sys, EPERM, sys.setuid(0));
  yield* fails(sys, EPERM, sys.setgid(0));
  yield* fails(sys, EPERM, sys.setresuid(-1, -1, 0));
  yield* fails(sys, EPERM, sys.setgroups([]));
  yield* fails(sys, EINVAL, sys.setuid(-1));
  assertEquals(yield* ids(sys), [1000, 1000, 1000, 1000]);
});

scenario("setuid drops root for good, in that process alone", function* (sys) {
  yield* asUser(sys, 5, [6], function* (sys) {
    assertEquals(yield* ids(sys), [5, 5, 6, 6]);
    yield* fails(sys, EPERM, sys.setuid(0));
  });
  assertEquals(yield* ids(sys), [0, 0, 0, 0]);
}, ROOT);

scenario("the saved id lets root come back, but not after exec", function* (sys) {
  yield* sys.setresgid(3, 4, -1);
  yield* sys.setresuid(1, 2, -1);
  assertEquals(yield* ids(sys), [1, 2, 3, 4]);
  yield* succeeds(sys, sys.setuid(0));
  assertEquals(yield* ids(sys), [1, 0, 3, 4]);
  yield* sys.setresuid(-1, 2, -1);
  return yield* sys.execve("/next");
}, { ...ROOT, programs: { "/next": (sys) => fails(sys, EPERM, sys.setuid(0)) } });

scenario("getgroups gives the supplementary groups in order", function* (sys) {
  yield* mapAt(sys, BASE);
  assertEquals(yield* sys.syscall("getgroups", 0, 0), 2);
  yield* fails(sys, EINVAL, sys.syscall("getgroups", 1, BASE));
  assertEquals(yield* sys.syscall("getgroups", 9, BASE), 2);
  assertEquals([yield* sys.load32(BASE), yield* sys.load32(BASE + 4)], [4, 30]);
}, { groups: [30, 4] });

scenario("another user may not signal a process or change its limits", function* (sys) {
  yield* asUser(sys, 5, [5], function* (sys) {
    yield* fails(sys, EPERM, sys.kill(2, SIGTERM));
    yield* fails(sys, EPERM, sys.kill(1, SIGKILL));
    yield* succeeds(sys, sys.kill(2, SIGCONT));
    yield* fails(sys, EPERM, sys.syscall("prlimit64", 2, RLIMIT_AS, 0, 0));
  });
}, ROOT);

scenario("limits are inherited, and only root raises a hard one", function* (sys) {
  const limit = {};
  yield* sys.getrlimit(RLIMIT_AS, limit);
  assertEquals(limit, { cur: RLIM_INFINITY, max: RLIM_INFINITY });
  yield* sys.setrlimit(RLIMIT_AS, { cur: 1, max: 2 });
  yield* asUser(sys, 5, [5], function* (sys) {
    yield* sys.getrlimit(RLIMIT_AS, limit);
    assertEquals(limit, { cur: 1, max: 2 });
    yield* succeeds(sys, sys.setrlimit(RLIMIT_AS, { cur: 2, max: 2 }));
    yield* fails(sys, EPERM, sys.setrlimit(RLIMIT_AS, { cur: 2, max: 3 }));
  });
  yield* succeeds(sys, sys.setrlimit(RLIMIT_AS, { cur: 2, max: 3 }));
}, ROOT);

scenario("prlimit64 refuses bad arguments", function* (sys) {
  yield* fails(sys, EINVAL, sys.setrlimit(RLIMIT_AS, { cur: 2, max: 1 }));
  yield* fails(sys, EINVAL, sys.getrlimit(16, {}));
  yield* fails(sys, EFAULT, sys.getrlimit(RLIMIT_AS, BASE));
  yield* fails(sys, ESRCH, sys.syscall("prlimit64", 99, RLIMIT_AS, 0, 0));
});

scenario("fork gives EAGAIN at RLIMIT_NPROC, and zombies count", function* (sys) {
  yield* sys.setrlimit(RLIMIT_NPROC, { cur: 2, max: 2 });
  const child = yield* sys.fork(function* () {});
  yield* sys.sleep(1);
  yield* fails(sys, EAGAIN, sys.fork(idle));
  yield* sys.waitpid(child);
  yield* inChild(sys, function* () {});
});
