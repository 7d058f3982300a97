import { assertEquals } from "@std/assert";
import {
  E2BIG,
  EAGAIN,
  EPERM,
  ESRCH,
  RLIMIT_SIGPENDING,
  SI_KERNEL,
  SI_QUEUE,
  SI_TIMER,
  SI_TKILL,
  SI_USER,
  SIG_BLOCK,
  SIG_SETMASK,
  SIGKILL,
  SIGRTMIN,
  SIGUSR1,
} from "kernlet";
import { BASE, mapAt } from "../../support/memory.ts";
import { fails, idle, record, scenario, succeeds } from "../../support/scenario.ts";

scenario("sigqueue's values arrive in order, until the queue is full", function* (sys) {
  const [self, received] = [yield* sys.getpid(), yield* record(sys, SIGRTMIN)];
  yield* sys.setrlimit(RLIMIT_SIGPENDING, { cur: 2, max: 2 });
  yield* sys.sigprocmask(SIG_BLOCK, [SIGRTMIN]);
  yield* succeeds(sys, sys.sigqueue(self, SIGRTMIN, 5));
  yield* succeeds(sys, sys.sigqueue(self, SIGRTMIN, -6));
  yield* fails(sys, EAGAIN, sys.sigqueue(self, SIGRTMIN, 7));
  yield* sys.sigprocmask(SIG_SETMASK, []);
  assertEquals(received.map(({ code, pid, value }) => [code, pid, value]), [[SI_QUEUE, self, 5], [
    SI_QUEUE,
    self,
    -6,
  ]]);
  yield* fails(sys, ESRCH, sys.sigqueue(0, SIGRTMIN, 1));
});

scenario("a sender's siginfo_t passes unchanged, but cannot pose as another's", function* (sys) {
  const child = yield* sys.fork(idle);
  const send = (pid) => sys.syscall("rt_sigqueueinfo", pid, SIGUSR1, BASE);
  yield* mapAt(sys, BASE);
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);
  for (const code of [SI_USER, SI_TKILL, SI_KERNEL, 3, SI_TIMER, -99]) {
    for (let offset = 16; offset < 48; offset += 4) yield* sys.store32(BASE + offset, -offset);
    yield* sys.store32(BASE + 8, code);
    if (code >= 0 || code === SI_TKILL) yield* fails(sys, EPERM, send(child));
    yield* succeeds(sys, send(yield* sys.getpid()));
    yield* sys.sigtimedwait([SIGUSR1], BASE + 128);
    for (let offset = 4; offset < 48; offset += 4) {
      assertEquals(yield* sys.load32(BASE + 128 + offset), yield* sys.load32(BASE + offset));
    }
  }
  yield* sys.store32(BASE + 48, 1);
  yield* fails(sys, E2BIG, send(child));
  yield* sys.kill(child, SIGKILL);
});
