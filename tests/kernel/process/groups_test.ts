// Process groups and sessions.

import { assertEquals } from "@std/assert";
import {
  EACCES,
  ECHILD,
  EPERM,
  ESRCH,
  SIGHUP,
  SIGKILL,
  SIGSTOP,
  SIGTERM,
  SIGTSTP,
  WNOHANG,
  WUNTRACED,
} from "kernlet";
import { fails, idle, inChild, runChecked, scenario, succeeds } from "../../support/scenario.ts";

scenario("kill and waitpid reach a group, and only that group", function* (sys) {
  const [leader, member, outsider] = [
    yield* sys.fork(idle),
    yield* sys.fork(idle),
    yield* sys.fork(idle),
  ];
  yield* fails(sys, EPERM, sys.setpgid(member, leader));
  yield* succeeds(sys, sys.setpgid(leader, 0));
  yield* succeeds(sys, sys.setpgid(member, leader));
  assertEquals(yield* sys.getpgid(outsider), yield* sys.getpgid(0));
  yield* succeeds(sys, sys.kill(-leader, SIGTERM));
  assertEquals([yield* sys.waitpid(-leader), yield* sys.waitpid(-leader)], [leader, member]);
  yield* fails(sys, ECHILD, sys.waitpid(-leader));
  yield* fails(sys, ESRCH, sys.kill(-leader, 0));
  assertEquals(yield* sys.waitpid(0, 0, WNOHANG), 0);
  yield* sys.kill(outsider, SIGKILL);
});

scenario("only a process that leads no group can start a session", function* (sys) {
  yield* fails(sys, EPERM, sys.setsid());
  yield* inChild(sys, function* () {
    const pid = yield* sys.getpid();
    assertEquals([yield* sys.setsid(), yield* sys.getsid(0), yield* sys.getpgid(0)], [
      pid,
      pid,
      pid,
    ]);
    yield* fails(sys, EPERM, sys.setpgid(0, yield* sys.getppid()));
    yield* fails(sys, ESRCH, sys.setpgid(yield* sys.getppid(), 0));
  });
});

scenario("a child's group is its own business once it has called execve", function* (sys) {
  const child = yield* sys.fork(function* () {
    yield* sys.execve("/idle");
  });
  yield* sys.sleep(1);
  yield* fails(sys, EACCES, sys.setpgid(child, 0));
  yield* sys.kill(child, SIGKILL);
}, { programs: { "/idle": idle } });

Deno.test("a stopped process is hung up when its group is orphaned", () => {
  const { outcome, deaths } = runChecked(function* (sys) {
    const child = yield* sys.fork(idle);
    yield* sys.kill(child, SIGSTOP);
    yield* sys.waitpid(child, 0, WUNTRACED);
  });
  assertEquals([outcome, deaths.map(({ signal }) => signal)], ["exited", [SIGHUP]]);
});

scenario("SIGTSTP does not stop an orphaned group", function* (sys) {
  yield* inChild(sys, function* () {
    yield* sys.setsid();
    yield* sys.kill(0, SIGTSTP);
  });
});
