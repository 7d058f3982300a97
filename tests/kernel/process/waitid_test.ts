import { assertEquals } from "@std/assert";
import {
  CLD_CONTINUED,
  CLD_KILLED,
  CLD_STOPPED,
  ECHILD,
  EINVAL,
  P_ALL,
  P_PGID,
  P_PID,
  SIGCONT,
  SIGSEGV,
  SIGSTOP,
  WCONTINUED,
  WEXITED,
  WNOHANG,
  WNOWAIT,
  WSTOPPED,
} from "kernlet";
import { BASE, mapAt } from "../../support/memory.ts";
import { fails, idle, scenario, statusOf, succeeds } from "../../support/scenario.ts";

function* news(sys, child, options) {
  const info = {};
  yield* succeeds(sys, sys.waitid(P_PID, child, info, options));
  return [info.pid, info.code, info.status];
}

scenario("waitid reports only the changes that it is asked for", function* (sys) {
  const child = yield* sys.fork(idle);
  assertEquals(yield* news(sys, child, WEXITED | WNOHANG), [0, 0, 0]);
  yield* sys.kill(child, SIGSTOP);
  assertEquals(yield* news(sys, child, WSTOPPED), [child, CLD_STOPPED, SIGSTOP]);
  yield* sys.kill(child, SIGCONT);
  assertEquals(yield* news(sys, child, WSTOPPED | WNOHANG), [0, 0, 0]);
  assertEquals(yield* news(sys, child, WCONTINUED), [child, CLD_CONTINUED, SIGCONT]);
  yield* sys.kill(child, SIGSEGV);
  yield* fails(sys, ECHILD, sys.waitid(P_ALL, 0, {}, WSTOPPED));
  // No core file is written, so it is never CLD_DUMPED.
  assertEquals(yield* news(sys, child, WEXITED | WNOWAIT), [child, CLD_KILLED, SIGSEGV]);
  assertEquals(yield* statusOf(sys, child), SIGSEGV);
});

scenario("waitid refuses bad options and ids, and leaves other bytes alone", function* (sys) {
  yield* fails(sys, EINVAL, sys.waitid(P_ALL, 0, {}, WNOHANG));
  yield* fails(sys, EINVAL, sys.waitid(P_PID, 0, {}, WEXITED));
  yield* fails(sys, EINVAL, sys.waitid(P_PGID, -1, {}, WEXITED));
  yield* mapAt(sys, BASE);
  for (const offset of [0, 12, 28]) yield* sys.store32(BASE + offset, 9);
  yield* fails(sys, ECHILD, sys.waitid(P_ALL, 0, BASE, WEXITED));
  assertEquals([
    yield* sys.load32(BASE),
    yield* sys.load32(BASE + 12),
    yield* sys.load32(BASE + 28),
  ], [0, 9, 9]);
});
