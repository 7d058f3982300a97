// Pipes, apart from the ways out of blocking, which `blocking_test.ts` has.

import { assertEquals } from "@std/assert";
import {
  EAGAIN,
  EFAULT,
  EINTR,
  EPIPE,
  O_NONBLOCK,
  POLLHUP,
  POLLIN,
  POLLNVAL,
  POLLOUT,
  SIG_BLOCK,
  SIG_IGN,
  SIGPIPE,
  SIGUSR1,
  type Sys,
} from "kernlet";
import { fails, type Helper, inChild, record, scenario, succeeds } from "../../support/scenario.ts";
import { BASE, mapAt } from "../../support/memory.ts";

function* pipe(sys: Sys, flags = 0): Helper<number[]> {
  const ends: number[] = [];
  yield* succeeds(sys, sys.pipe(ends, flags));
  return ends;
}

scenario(
  "a pipe carries more than it holds, in order, and ends with its last writer",
  function* (sys) {
    const [reader, writer] = yield* pipe(sys);
    const text = Array.from({ length: 30000 }, (_, index) => index).join();
    yield* sys.fork(function* () {
      yield* sys.writeAll(writer, text);
    });
    yield* sys.close(writer);
    assertEquals(yield* sys.readAll(reader), text);
  },
);

scenario("a pipe holds 64 KiB, and a small write is all or nothing", function* (sys) {
  const [reader, writer] = yield* pipe(sys, O_NONBLOCK);
  yield* mapAt(sys, BASE, 20);
  yield* fails(sys, EAGAIN, sys.read(reader, BASE, 1));
  assertEquals(yield* sys.write(writer, BASE, 65530), 65530);
  yield* fails(sys, EAGAIN, sys.write(writer, BASE, 7));
  assertEquals(yield* sys.write(writer, BASE, 6), 6);
  assertEquals(yield* sys.read(reader, BASE, 70000), 65536);
});

scenario("a write with no reader is SIGPIPE, or EPIPE when that is ignored", function* (sys) {
  const [reader, writer] = yield* pipe(sys);
  yield* sys.close(reader);
  yield* inChild(sys, function* () {
    yield* sys.writeAll(writer, "x");
  }, SIGPIPE);
  yield* sys.sigaction(SIGPIPE, { handler: SIG_IGN });
  yield* fails(sys, EPIPE, sys.writeAll(writer, "x"));
});

scenario("a read into a bad buffer loses nothing", function* (sys) {
  const [reader, writer] = yield* pipe(sys);
  yield* sys.writeAll(writer, "kept");
  yield* sys.close(writer);
  yield* fails(sys, EFAULT, sys.read(reader, BASE, 4));
  assertEquals(yield* sys.readAll(reader), "kept");
});

scenario("ppoll reports each end's state", function* (sys) {
  const [reader, writer] = yield* pipe(sys);
  const entries = [reader, writer, -1].map((fd) => ({ fd, events: POLLIN | POLLOUT, revents: 0 }));
  const poll = function* () {
    return [yield* sys.ppoll(entries), ...entries.map(({ revents }) => revents)];
  };
  assertEquals(yield* poll(), [1, 0, POLLOUT, 0]);
  yield* sys.writeAll(writer, "x");
  yield* sys.close(writer);
  assertEquals(yield* poll(), [2, POLLIN | POLLHUP, POLLNVAL, 0]);
});

scenario("ppoll's mask lets a pending signal in, and is then put back", function* (sys) {
  const received = yield* record(sys, SIGUSR1);
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);
  yield* sys.kill(0, SIGUSR1);
  yield* fails(sys, EINTR, sys.ppoll([], null, []));
  const mask: number[] = [];
  yield* sys.sigprocmask(SIG_BLOCK, null, mask);
  assertEquals([received.length, mask], [1, [SIGUSR1]]);
});
