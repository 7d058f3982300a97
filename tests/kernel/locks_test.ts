// Record locks of both kinds, and flock.

import fc from "fast-check";
import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import {
  EAGAIN,
  EDEADLK,
  ENOLCK,
  F_ADD_SEALS,
  F_OFD_GETLK,
  F_OFD_SETLK,
  F_OFD_SETLKW,
  F_RDLCK,
  F_SEAL_GROW,
  F_SEAL_WRITE,
  F_SETLK,
  F_SETLKW,
  F_UNLCK,
  F_WRLCK,
  formatEvent,
  KernelPanic,
  LOCK_EX,
  LOCK_NB,
  LOCK_SH,
  MFD_ALLOW_SEALING,
  MIN_MEMORY,
  O_CREAT,
  O_RDWR,
  type Sys,
} from "kernlet";
import { LockTable } from "../../kernel/locks/lock_table.ts";
import { bootKernel } from "../support/kernel.ts";
import { fails, runChecked, scenario, succeeds } from "../support/scenario.ts";

const open = (sys: Sys) => sys.open("/tmp/file", O_RDWR | O_CREAT);

scenario(
  "closing any descriptor of a file drops the process's locks, and no others",
  function* (sys) {
    const [file, other] = [yield* open(sys), yield* open(sys)];
    yield* succeeds(sys, sys.fcntl(file, F_SETLK, { type: F_WRLCK, start: 0, len: 1 }));
    yield* succeeds(sys, sys.fcntl(file, F_OFD_SETLK, { type: F_WRLCK, start: 1, len: 1 }));
    yield* succeeds(sys, sys.flock(file, LOCK_EX));
    const holder = function* () {
      const lock = { type: F_RDLCK };
      yield* sys.fcntl(other, F_OFD_GETLK, lock);
      return [lock.pid, lock.start];
    };
    assertEquals(yield* holder(), [2, 0]);
    yield* sys.close(yield* open(sys));
    assertEquals(yield* holder(), [-1, 1]);
    yield* fails(sys, EAGAIN, sys.flock(other, LOCK_SH | LOCK_NB));
    assertMatch(
      yield* sys.readFile("/proc/locks"),
      /^1: OFDLCK ADVISORY {2}WRITE -1 \S+ 1 1\n2: FLOCK .* 0 EOF\n$/,
    );
    yield* sys.close(file);
    assertEquals(yield* sys.readFile("/proc/locks"), "");
  },
);

scenario("the request that would close a circle of any length gets EDEADLK", function* (sys) {
  const PROCESSES = 15;
  const file = yield* open(sys);
  const take = (sys, start) => sys.fcntl(file, F_SETLKW, { type: F_WRLCK, start, len: 1 });
  yield* take(sys, 0);
  for (let byte = 1; byte < PROCESSES; byte++) {
    yield* sys.fork(function* (sys) {
      yield* take(sys, byte);
      yield* succeeds(sys, take(sys, byte - 1));
    });
    yield* sys.sleep(1);
  }
  yield* fails(sys, EDEADLK, take(sys, PROCESSES - 1));
});

scenario("a circle through an open file's lock is EDEADLK for the process", function* (sys) {
  const file = yield* open(sys);
  yield* sys.fcntl(file, F_SETLK, { type: F_WRLCK, start: 0, len: 1 });
  yield* sys.fork(function* (sys) {
    const own = yield* open(sys);
    yield* sys.fcntl(own, F_OFD_SETLK, { type: F_WRLCK, start: 1, len: 1 });
    yield* succeeds(sys, sys.fcntl(own, F_OFD_SETLKW, { type: F_WRLCK, start: 0, len: 1 }));
  });
  yield* sys.sleep(1);
  yield* fails(sys, EDEADLK, sys.fcntl(file, F_SETLKW, { type: F_WRLCK, start: 1, len: 1 }));
});

Deno.test("a deadlock report says who holds each lock", () => {
  const { blocked } = runChecked(function* (sys) {
    const file = yield* open(sys);
    yield* sys.flock(file, LOCK_SH);
    yield* sys.fcntl(file, F_SETLK, { type: F_RDLCK, start: 5 });
    yield* sys.fork(function* (sys) {
      yield* sys.fcntl(file, F_SETLKW, { type: F_WRLCK, len: 10 });
    });
    yield* sys.flock(yield* open(sys), LOCK_EX);
  });
  assertEquals(blocked.map(({ waitsFor }) => waitsFor), [
    "an exclusive lock on /tmp/file, held by pid 2 and pid 3",
    "a write lock on bytes 0 to 9 of /tmp/file, held by pid 2",
  ]);
});

scenario("locks are charged, and a split that cannot be paid for changes nothing", function* (sys) {
  const file = yield* open(sys);
  let start = 0;
  while ((yield* sys.fcntl(file, F_SETLK, { type: F_WRLCK, start, len: 3 })) === 0) start += 4;
  assertEquals(sys.errno, ENOLCK);
  yield* fails(sys, ENOLCK, sys.fcntl(file, F_SETLK, { type: F_UNLCK, start: 1, len: 1 }));
  const lock = { type: F_RDLCK, start: 1, len: 1 };
  yield* sys.fcntl(file, F_OFD_GETLK, lock);
  assertEquals([lock.start, lock.len], [0, 3]);
}, { memory: MIN_MEMORY });

Deno.test("an owner's locks are the longest runs of what it last asked for on each byte", () => {
  const request = fc.record({
    type: fc.constantFrom(F_RDLCK, F_WRLCK, F_UNLCK),
    start: fc.nat(11),
    len: fc.integer({ min: 1, max: 5 }),
  });
  fc.assert(
    fc.property(fc.array(request), (requests) => {
      const bytes = Array(16).fill(F_UNLCK);
      for (const { type, start, len } of requests) bytes.fill(type, start, start + len);
      const runs = [...bytes.join("").matchAll(/0+|1+/g)].map(({ 0: run, index }) =>
        `${run[0] === "0" ? "READ" : "WRITE"} ${index} ${index + run.length - 1}`
      );
      runChecked(function* (sys) {
        const file = yield* open(sys);
        for (const request of requests) yield* succeeds(sys, sys.fcntl(file, F_SETLK, request));
        const rows = [...(yield* sys.readFile("/proc/locks")).matchAll(/(READ|WRITE) 2 \S+ (.*)/g)];
        assertEquals(rows.map(([, type, range]) => `${type} ${range}`), runs);
      }, { memory: 2 ** 17 });
    }),
    { seed: 1 },
  );
});

Deno.test("the invariant check finds locks that exclude each other", () => {
  const table = new LockTable(bootKernel());
  table.grant({ owner: {}, pid: 2, type: F_RDLCK, first: 0n, last: 9n });
  table.grant({ owner: {}, pid: 3, type: F_RDLCK, first: 1n, last: 2n });
  table.check(1);
  table.grant({ owner: {}, pid: 4, type: F_WRLCK, first: 9n, last: 9n });
  assertThrows(() => table.check(1), KernelPanic, "exclude each other");
});

Deno.test("the trace shows a lock and seals by name", () => {
  const lines = [];
  runChecked(function* (sys) {
    const file = yield* sys.memfd_create("traced", MFD_ALLOW_SEALING);
    yield* sys.fcntl(file, F_SETLK, { type: F_WRLCK, start: 2, len: 3 });
    yield* sys.fcntl(file, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_WRITE);
  }, { onEvent: (event) => event.name === "fcntl" && lines.push(formatEvent(event)) });
  assertEquals(lines, [
    "[pid 2] fcntl(3, F_SETLK, {F_WRLCK, SEEK_SET, start 2, length 3}) = 0",
    "[pid 2] fcntl(3, F_ADD_SEALS, F_SEAL_GROW|F_SEAL_WRITE) = 0",
  ]);
});
