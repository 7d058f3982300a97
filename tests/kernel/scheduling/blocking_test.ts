// Every way out of each call that blocks on an object.

import { assertEquals } from "@std/assert";
import {
  CLOCK_MONOTONIC,
  EPOLLIN,
  errnoName,
  FUTEX_WAIT,
  FUTEX_WAKE,
  IPC_NOWAIT,
  IPC_PRIVATE,
  IPC_RMID,
  PAGE_SIZE,
  POLLIN,
  SA_RESTART,
  SIG_BLOCK,
  SIG_IGN,
  SIGCONT,
  SIGKILL,
  signalName,
  SIGPIPE,
  SIGSTOP,
  SIGUSR1,
  SIGUSR2,
} from "kernlet";
import { BASE, mapAt, READ_WRITE, SHARED } from "../../support/memory.ts";
import { watching } from "../../support/polling.ts";
import { record, scenario, statusOf } from "../../support/scenario.ts";

const SHORT = { sec: 1, nsec: 0 };
/** The descriptor of a file that a case's `prepare` opens. */
const PREPARED = 5;

// Each case may use a pipe's two ends, the shared word at BASE, semaphore set 0 and queue 0.
const CASES = {
  "a pipe read": {
    block: (sys, [reader]) => sys.read(reader, BASE, 1),
    wake: (sys, [, writer]) => sys.write(writer, BASE, 1),
    woken: 1,
    restarts: true,
    otherEnd: { end: 1, result: "0" },
  },
  "a pipe write": {
    prepare: (sys, [, writer]) => sys.writeAll(writer, new Uint8Array(65536)),
    block: (sys, [, writer]) => sys.write(writer, BASE, 1),
    wake: (sys, [reader]) => sys.read(reader, BASE, PAGE_SIZE),
    woken: 1,
    restarts: true,
    otherEnd: { end: 0, result: "EPIPE" },
  },
  "ppoll": {
    block: (sys, [fd], timeout) => sys.ppoll([{ fd, events: POLLIN }], timeout),
    wake: (sys, [, writer]) => sys.write(writer, BASE, 1),
    woken: 1,
    timedOut: "0",
    otherEnd: { end: 1, result: "1" },
  },
  "pselect": {
    block: (sys, [reader], timeout) => sys.pselect({ read: [reader] }, timeout),
    wake: (sys, [, writer]) => sys.write(writer, BASE, 1),
    woken: 1,
    timedOut: "0",
    otherEnd: { end: 1, result: "1" },
  },
  "epoll_wait": {
    *block(sys, [reader], timeout) {
      const epoll = yield* watching(sys, EPOLLIN, reader);
      return yield* sys.epoll_wait(epoll, [], 1, timeout ? timeout.sec * 1000 : -1);
    },
    wake: (sys, [, writer]) => sys.write(writer, BASE, 1),
    woken: 1,
    timedOut: "0",
    afterStop: "EINTR",
    otherEnd: { end: 1, result: "1" },
  },
  "an eventfd read": {
    prepare: (sys) => sys.eventfd(),
    block: (sys) => sys.readCounter(PREPARED),
    wake: (sys) => sys.eventfd_write(PREPARED, 3),
    woken: 3,
    restarts: true,
  },
  "a timerfd read": {
    prepare: (sys) => sys.timerfd_create(CLOCK_MONOTONIC),
    block: (sys) => sys.readCounter(PREPARED),
    wake: (sys) => sys.timerfd_settime(PREPARED, 0, SHORT),
    woken: 1,
    restarts: true,
  },
  "a signalfd read": {
    *prepare(sys) {
      yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR2]);
      yield* sys.signalfd(-1, [SIGUSR2]);
    },
    block: (sys) => sys.read(PREPARED, BASE, PAGE_SIZE),
    wake: (sys) => sys.kill(0, SIGUSR2),
    woken: 128,
    restarts: true,
  },
  "a futex wait": {
    block: (sys, _, timeout) => sys.futex(BASE, FUTEX_WAIT, 0, timeout),
    wake: (sys) => sys.futex(BASE, FUTEX_WAKE, 1),
    woken: 0,
    restarts: true,
    timedOut: "ETIMEDOUT",
  },
  "semop": {
    block: (sys, _, timeout) =>
      timeout
        ? sys.semtimedop(0, [{ num: 0, op: -1 }], timeout)
        : sys.semop(0, [{ num: 0, op: -1 }]),
    wake: (sys) => sys.semop(0, [{ num: 0, op: 1 }]),
    woken: 0,
    timedOut: "EAGAIN",
    afterStop: "EINTR",
    remove: (sys) => sys.semctl(0, 0, IPC_RMID),
  },
  "msgsnd": {
    *prepare(sys) {
      while ((yield* sys.msgsnd(0, { type: 1, text: "x".repeat(4096) }, IPC_NOWAIT)) === 0);
    },
    block: (sys) => sys.msgsnd(0, { type: 1, text: "x" }),
    wake: (sys) => sys.msgrcv(0, {}, 4096),
    woken: 0,
    remove: (sys) => sys.msgctl(0, IPC_RMID),
  },
  "msgrcv": {
    block: (sys) => sys.msgrcv(0, {}, 9),
    wake: (sys) => sys.msgsnd(0, { type: 1, text: "xy" }),
    woken: 2,
    remove: (sys) => sys.msgctl(0, IPC_RMID),
  },
};

for (
  const [name, { prepare, block, wake, woken, restarts, timedOut, afterStop, remove, otherEnd }]
    of Object.entries(
      CASES,
    )
) {
  /** Blocks a child, lets `act` deal with it, and checks how its call ends, or how it dies. */
  const wayOut = (way, expected, act, { flags = 0, timeout = undefined, close = undefined } = {}) =>
    scenario(`${name} ${way}`, function* (sys) {
      const ends: number[] = [];
      yield* sys.pipe(ends);
      yield* sys.semget(IPC_PRIVATE, 1, 0o600);
      yield* sys.msgget(IPC_PRIVATE, 0o600);
      yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
      yield* sys.sigaction(SIGPIPE, { handler: SIG_IGN });
      yield* record(sys, SIGUSR1, flags);
      if (prepare) yield* prepare(sys, ends);
      let outcome = "blocked";
      const child = yield* sys.fork(function* () {
        if (close !== undefined) yield* sys.close(ends[close]);
        const result = yield* block(sys, ends, timeout);
        outcome = result === -1 ? errnoName(sys.errno) : String(result);
      });
      yield* sys.sleep(1);
      assertEquals(outcome, "blocked");
      yield* act(sys, child, ends);
      const status = yield* statusOf(sys, child);
      assertEquals(status === 0 ? outcome : signalName(status), expected);
    });
  const signalThenWake = (...signals) =>
    function* (sys, child, ends) {
      for (const signal of signals) {
        yield* sys.kill(child, signal);
        yield* sys.sleep(1);
      }
      yield* wake(sys, ends);
    };

  wayOut("is woken", String(woken), signalThenWake());
  wayOut("is interrupted", "EINTR", signalThenWake(SIGUSR1));
  wayOut(
    `${restarts ? "restarts" : "does not restart"} under SA_RESTART`,
    restarts ? String(woken) : "EINTR",
    signalThenWake(SIGUSR1),
    { flags: SA_RESTART },
  );
  wayOut("is stopped and continued", afterStop ?? String(woken), signalThenWake(SIGSTOP, SIGCONT));
  wayOut("is killed", "SIGKILL", signalThenWake(SIGKILL));
  if (timedOut) wayOut("times out", timedOut, (sys) => sys.sleep(1), { timeout: SHORT });
  if (remove) wayOut("ends when its object is removed", "EIDRM", remove);
  if (otherEnd) {
    wayOut(
      "ends when the other end closes",
      otherEnd.result,
      (sys, _, ends) => sys.close(ends[otherEnd.end]),
      { close: otherEnd.end },
    );
  }
}
