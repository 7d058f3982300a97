// Default actions, masks, handlers and their flags, and interrupted calls.

import { assert, assertEquals } from "@std/assert";
import {
  CLD_CONTINUED,
  CLD_EXITED,
  CLD_KILLED,
  CLD_STOPPED,
  CLOCK_MONOTONIC,
  ECHILD,
  EINTR,
  EINVAL,
  ESRCH,
  type Operation,
  SA_NOCLDSTOP,
  SA_NOCLDWAIT,
  SA_NODEFER,
  SA_RESETHAND,
  SA_RESTART,
  SI_USER,
  SIG_BLOCK,
  SIG_IGN,
  SIG_SETMASK,
  SIG_UNBLOCK,
  SIGCHLD,
  SIGCONT,
  SIGINT,
  SIGKILL,
  SIGRTMAX,
  SIGRTMIN,
  SIGSTOP,
  SIGTERM,
  SIGTSTP,
  SIGTTIN,
  SIGTTOU,
  SIGURG,
  SIGUSR1,
  SIGWINCH,
  type Sys,
  WCONTINUED,
  WIFCONTINUED,
  WIFSTOPPED,
  WNOHANG,
  WSTOPSIG,
  WUNTRACED,
} from "kernlet";
import {
  fails,
  type Helper,
  idle,
  inChild,
  record,
  scenario,
  statusOf,
  succeeds,
} from "../../support/scenario.ts";

function* raise(sys: Sys, signal: number): Helper {
  yield* succeeds(sys, sys.kill(yield* sys.getpid(), signal));
}

function* mask(sys: Sys): Helper<number[]> {
  const signals: number[] = [];
  yield* sys.sigprocmask(SIG_BLOCK, null, signals);
  return signals;
}

function* pending(sys: Sys): Helper<number[]> {
  const signals: number[] = [];
  yield* sys.sigpending(signals);
  return signals;
}

/** Starts a child that sends its parent `SIGUSR1` after 1 ms, and ends 1 ms later. */
function forkInterrupter(sys: Sys): Operation<number> {
  return sys.fork(function* (sys) {
    yield* sys.sleep(1);
    yield* sys.kill(yield* sys.getppid(), SIGUSR1);
    yield* sys.sleep(1);
  });
}

scenario("each signal has Linux's default action", function* (sys) {
  const ignored = [SIGCHLD, SIGCONT, SIGURG, SIGWINCH];
  const stopping = [SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU];
  for (let signal = 1; signal <= SIGRTMAX; signal++) {
    const child = yield* sys.fork((sys) => raise(sys, signal));
    const status = yield* statusOf(sys, child, WUNTRACED);
    if (stopping.includes(signal)) {
      assertEquals([WIFSTOPPED(status), WSTOPSIG(status)], [true, signal]);
      yield* sys.kill(child, SIGKILL);
      assertEquals(yield* statusOf(sys, child), SIGKILL);
    } else assertEquals(status, ignored.includes(signal) ? 0 : signal);
  }
});

scenario("a handler runs before kill returns, and learns the sender", function* (sys) {
  const received = yield* record(sys, SIGUSR1);
  yield* raise(sys, SIGUSR1);
  assertEquals(received.map(({ code, pid, uid }) => [code, pid, uid]), [[SI_USER, 2, 1000]]);
});

scenario("SIGKILL and SIGSTOP cannot be caught, ignored or blocked", function* (sys) {
  for (const signal of [SIGKILL, SIGSTOP]) {
    yield* fails(sys, EINVAL, sys.sigaction(signal, { handler: idle }));
    yield* fails(sys, EINVAL, sys.sigaction(signal, { handler: SIG_IGN }));
  }
  yield* sys.sigprocmask(SIG_SETMASK, [SIGKILL, SIGSTOP, SIGINT]);
  assertEquals(yield* mask(sys), [SIGINT]);
});

scenario("the signal calls refuse bad numbers", function* (sys) {
  for (const signal of [-1, SIGRTMAX + 1]) yield* fails(sys, EINVAL, sys.kill(2, signal));
  yield* fails(sys, ESRCH, sys.kill(99, SIGTERM));
  yield* fails(sys, EINVAL, sys.sigaction(0, { handler: SIG_IGN }));
  yield* fails(sys, EINVAL, sys.sigprocmask(3, []));
});

scenario("blocked signals wait; standard ones merge, and real-time ones queue", function* (sys) {
  const [standard, realTime] = [yield* record(sys, SIGUSR1), yield* record(sys, SIGRTMIN)];
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1, SIGRTMIN]);
  for (const signal of [SIGUSR1, SIGUSR1, SIGRTMIN, SIGRTMIN]) yield* raise(sys, signal);
  assertEquals([yield* pending(sys), standard], [[SIGUSR1, SIGRTMIN], []]);
  yield* sys.sigprocmask(SIG_UNBLOCK, [SIGUSR1, SIGRTMIN]);
  assertEquals([standard.length, realTime.length], [1, 2]);
});

scenario("fork passes on no pending signal, and SIG_IGN discards one", function* (sys) {
  yield* sys.sigprocmask(SIG_BLOCK, [SIGTERM]);
  yield* raise(sys, SIGTERM);
  yield* inChild(sys, function* (sys) {
    assertEquals([yield* mask(sys), yield* pending(sys)], [[SIGTERM], []]);
  });
  yield* sys.sigaction(SIGTERM, { handler: SIG_IGN });
  assertEquals(yield* pending(sys), []);
});

scenario("a handler blocks its mask, and its own signal unless SA_NODEFER", function* (sys) {
  const masks: number[][] = [];
  function* handler(sys: Sys): Helper {
    masks.push(yield* mask(sys));
  }
  for (const flags of [0, SA_NODEFER]) {
    yield* sys.sigaction(SIGUSR1, { handler, flags, mask: [SIGINT] });
    yield* raise(sys, SIGUSR1);
  }
  assertEquals([...masks, yield* mask(sys)], [[SIGINT, SIGUSR1], [SIGINT], []]);
});

scenario("SA_RESETHAND handles a signal once", function* (sys) {
  const received = yield* record(sys, SIGUSR1, SA_RESETHAND);
  yield* raise(sys, SIGUSR1);
  yield* inChild(sys, (sys) => raise(sys, SIGUSR1), SIGUSR1);
  assertEquals(received.length, 1);
});

scenario("a handler interrupts wait4 with EINTR", function* (sys) {
  yield* record(sys, SIGUSR1);
  yield* fails(sys, EINTR, sys.waitpid(yield* forkInterrupter(sys)));
});

scenario("wait4 restarts under SA_RESTART", function* (sys) {
  const received = yield* record(sys, SIGUSR1, SA_RESTART);
  assertEquals([yield* statusOf(sys, yield* forkInterrupter(sys)), received.length], [0, 1]);
});

scenario("a sleep gives EINTR and the time left, even under SA_RESTART", function* (sys) {
  yield* record(sys, SIGUSR1, SA_RESTART);
  yield* forkInterrupter(sys);
  const left = { sec: 0, nsec: 0 };
  yield* fails(sys, EINTR, sys.nanosleep({ sec: 5, nsec: 0 }, left));
  assertEquals([left.sec, Math.round(left.nsec / 1e6)], [4, 999]);
});

scenario("an ignored signal interrupts nothing", function* (sys) {
  yield* sys.sigaction(SIGUSR1, { handler: SIG_IGN });
  yield* forkInterrupter(sys);
  yield* succeeds(sys, sys.sleep(10));
});

scenario("sigsuspend takes a pending or a later signal, and restores the mask", function* (sys) {
  const received = yield* record(sys, SIGUSR1);
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);
  yield* raise(sys, SIGUSR1);
  yield* fails(sys, EINTR, sys.sigsuspend([]));
  yield* forkInterrupter(sys);
  yield* fails(sys, EINTR, sys.sigsuspend([]));
  assertEquals([received.length, yield* mask(sys)], [2, [SIGUSR1]]);
});

for (const flags of [0, SA_NOCLDSTOP]) {
  scenario(`a parent hears of stop and continue${flags ? " by wait4 only" : ""}`, function* (sys) {
    const received = yield* record(sys, SIGCHLD, SA_RESTART | flags);
    const child = yield* sys.fork(idle);
    yield* sys.kill(child, SIGSTOP);
    assert(WIFSTOPPED(yield* statusOf(sys, child, WUNTRACED)));
    assertEquals(yield* sys.waitpid(child, 0, WUNTRACED | WNOHANG), 0);
    yield* sys.kill(child, SIGCONT);
    assert(WIFCONTINUED(yield* statusOf(sys, child, WCONTINUED)));
    yield* sys.kill(child, SIGTERM);
    assertEquals(yield* statusOf(sys, child), SIGTERM);
    const changes = [[CLD_STOPPED, SIGSTOP], [CLD_CONTINUED, SIGCONT], [CLD_KILLED, SIGTERM]];
    assertEquals(received.map(({ code, status }) => [code, status]), changes.slice(flags ? 2 : 0));
  });
}

scenario("stopping a sleeper neither ends its sleep nor makes it longer", function* (sys) {
  const child = yield* sys.fork((sys) => succeeds(sys, sys.sleep(10_000)));
  for (const signal of [SIGSTOP, SIGCONT]) {
    yield* sys.sleep(3000);
    yield* sys.kill(child, signal);
  }
  assertEquals(yield* statusOf(sys, child), 0);
  const now = { sec: 0 };
  yield* sys.clock_gettime(CLOCK_MONOTONIC, now);
  assertEquals(now.sec, 10);
});

scenario("children leave no zombies under SA_NOCLDWAIT or an ignored SIGCHLD", function* (sys) {
  const received = yield* record(sys, SIGCHLD, SA_NOCLDWAIT);
  yield* fails(sys, ECHILD, sys.waitpid(yield* sys.fork(function* () {})));
  yield* sys.sigaction(SIGCHLD, { handler: SIG_IGN });
  yield* fails(sys, ECHILD, sys.waitpid(yield* sys.fork(function* () {})));
  assertEquals(received.map(({ code, pid }) => [code, pid]), [[CLD_EXITED, 3]]);
});

scenario("kill with -1 reaches everyone but the sender", function* (sys) {
  const children = [yield* sys.fork(idle), yield* sys.fork(idle)];
  yield* succeeds(sys, sys.kill(-1, SIGTERM));
  for (const child of children) assertEquals(yield* statusOf(sys, child), SIGTERM);
});

scenario("SIGCONT and a stop signal cancel each other while pending", function* (sys) {
  yield* sys.sigprocmask(SIG_BLOCK, [SIGTSTP, SIGCONT]);
  for (const signal of [SIGTSTP, SIGCONT, SIGTSTP]) {
    yield* raise(sys, signal);
    assertEquals(yield* pending(sys), [signal]);
  }
});
