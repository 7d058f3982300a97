// pselect6, and what it shares with ppoll.

import { assertEquals, assertMatch } from "@std/assert";
import {
  EBADF,
  EFAULT,
  EINTR,
  EINVAL,
  PAGE_SIZE,
  POLLIN,
  SA_RESTART,
  SIG_BLOCK,
  SIGUSR1,
  SIGUSR2,
} from "kernlet";
import { BASE, mapAt, READ_WRITE, SHARED } from "../../support/memory.ts";
import { AT_ONCE, newPipe, uptime } from "../../support/polling.ts";
import { fails, record, runChecked, scenario } from "../../support/scenario.ts";

scenario("select leaves the ready descriptors, and counts one for each set", function* (sys) {
  const [reader, writer] = yield* newPipe(sys);
  const counter = yield* sys.dup2(yield* sys.eventfd(1), 700);
  const sets = { read: [reader, counter], write: [writer, counter], except: [reader, counter] };
  assertEquals(yield* sys.pselect(sets), 3);
  assertEquals(sets, { read: [counter], write: [writer, counter], except: [] });
});

scenario("to select a hang-up is readable, and neither writable nor exceptional", function* (sys) {
  const [reader, writer] = yield* newPipe(sys);
  yield* sys.close(writer);
  assertEquals(yield* sys.pselect({ write: [reader], except: [reader] }, { sec: 1, nsec: 0 }), 0);
  assertEquals(yield* uptime(sys), 1000);
  assertEquals(yield* sys.pselect({ read: [reader] }), 1);
});

scenario("select checks its arguments, and takes a count far above its sets", function* (sys) {
  yield* fails(sys, EBADF, sys.pselect({ read: [9] }, AT_ONCE));
  yield* fails(sys, EINVAL, sys.pselect({ read: [1024] }, AT_ONCE));
  yield* fails(sys, EINVAL, sys.pselect({}, { sec: 0, nsec: 1e9 }));
  yield* fails(sys, EFAULT, sys.syscall("pselect6", 1, 8));
  yield* mapAt(sys, BASE);
  const set = BASE + PAGE_SIZE - 128;
  yield* sys.store8(set, 1 << 1);
  assertEquals(yield* sys.syscall("pselect6", 2 ** 30, 0, set), 1);
});

scenario("select is woken by a write, and leaves the time that was left", function* (sys) {
  const [reader, writer] = yield* newPipe(sys);
  yield* sys.fork(function* () {
    yield* sys.sleep(2500);
    yield* sys.writeAll(writer, "a");
  });
  yield* mapAt(sys, BASE);
  yield* sys.store8(BASE, 1 << reader);
  yield* sys.store64(BASE + 8, 10n);
  assertEquals(yield* sys.syscall("pselect6", reader + 1, BASE, 0, 0, BASE + 8), 1);
  assertEquals(yield* sys.load64(BASE + 8), 7n);
});

scenario("select's mask lets a pending signal in, and is then put back", function* (sys) {
  const caught = yield* record(sys, SIGUSR1, SA_RESTART);
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1, SIGUSR2]);
  for (const signal of [SIGUSR1, SIGUSR2]) yield* sys.kill(yield* sys.getpid(), signal);
  yield* fails(sys, EINTR, sys.pselect({}, null, [SIGUSR2]));
  yield* sys.kill(yield* sys.getpid(), SIGUSR1);
  assertEquals(caught.length, 1);
});

scenario("poll writes only revents, so a change to an entry meanwhile stays", function* (sys) {
  const counter = yield* sys.eventfd();
  yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
  yield* sys.store32(BASE, counter);
  yield* sys.store16(BASE + 4, POLLIN);
  yield* sys.fork(function* () {
    yield* sys.sleep(1);
    yield* sys.store32(BASE, 77);
    yield* sys.eventfd_write(counter);
  });
  assertEquals(yield* sys.syscall("ppoll", BASE, 1), 1);
  assertEquals([yield* sys.load32(BASE), yield* sys.load16(BASE + 6)], [77, POLLIN]);
});

Deno.test("a deadlock report names the descriptors of a select or a poll", () => {
  const { blocked } = runChecked(function* (sys) {
    const [reader] = yield* newPipe(sys);
    const counter = yield* sys.eventfd();
    yield* sys.fork(function* () {
      yield* sys.ppoll(Array(20).fill({ fd: counter, events: POLLIN }));
    });
    yield* sys.pselect({ read: [reader, counter], write: [reader] });
  });
  assertMatch(
    blocked[0].waitsFor,
    /^descriptor 3 \(pipe:\[\d+]\) to be readable or writable, or 5 \(anon_inode:\[eventfd]\) to be readable$/,
  );
  assertMatch(blocked[1].waitsFor, /^descriptor (5 \S+ to be readable, or ){6}others$/);
});
