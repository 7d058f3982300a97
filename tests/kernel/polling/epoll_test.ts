// epoll.

import { assert, assertEquals } from "@std/assert";
import {
  EBADF,
  EEXIST,
  EFAULT,
  EINTR,
  EINVAL,
  ELOOP,
  ENOENT,
  ENOMEM,
  EPERM,
  EPOLL_CTL_ADD,
  EPOLL_CTL_DEL,
  EPOLL_CTL_MOD,
  EPOLLET,
  EPOLLEXCLUSIVE,
  EPOLLHUP,
  EPOLLIN,
  EPOLLONESHOT,
  EPOLLOUT,
  formatEvent,
  SA_RESTART,
  SIG_BLOCK,
  SIGKILL,
  SIGUSR1,
  WEXITSTATUS,
} from "kernlet";
import { EventFile } from "../../../kernel/events/eventfd.ts";
import { newPipe, reported, uptime, watching } from "../../support/polling.ts";
import { fails, record, runChecked, scenario, statusOf, succeeds } from "../../support/scenario.ts";

scenario("a level is reported while it holds, and an edge once", function* (sys) {
  const [reader, writer] = yield* newPipe(sys);
  const level = yield* watching(sys, EPOLLIN, reader);
  const edge = yield* watching(sys, EPOLLIN | EPOLLET, reader);
  const both = function* () {
    return [(yield* reported(sys, level)).length, (yield* reported(sys, edge)).length];
  };
  assertEquals(yield* both(), [0, 0]);
  yield* sys.writeAll(writer, "ab");
  assertEquals(yield* both(), [1, 1]);
  yield* sys.readBytes(reader, 1);
  assertEquals(yield* both(), [1, 0]);
  yield* sys.writeAll(writer, "c");
  assertEquals(yield* both(), [1, 1]);
  yield* sys.writeAll(writer, "d");
  yield* sys.readBytes(reader);
  assertEquals(yield* both(), [0, 0]);
});

scenario("data in a pipe is no edge for its writing end", function* (sys) {
  const [, writer] = yield* newPipe(sys);
  const epoll = yield* watching(sys, EPOLLIN | EPOLLOUT | EPOLLET, writer);
  assertEquals(yield* reported(sys, epoll), [writer]);
  yield* sys.writeAll(writer, "a");
  assertEquals(yield* reported(sys, epoll), []);
});

scenario("a one-shot interest is silent, even of a hang-up, until it is changed", function* (sys) {
  const [reader, writer] = yield* newPipe(sys);
  const epoll = yield* watching(sys, EPOLLIN | EPOLLONESHOT, reader);
  yield* sys.writeAll(writer, "a");
  assertEquals(yield* reported(sys, epoll), [reader]);
  yield* sys.close(writer);
  assertEquals(yield* reported(sys, epoll), []);
  const data = 2n ** 64n - 3n;
  yield* succeeds(sys, sys.epoll_ctl(epoll, EPOLL_CTL_MOD, reader, { events: EPOLLIN, data }));
  const events = [];
  assertEquals(yield* sys.epoll_wait(epoll, events), 1);
  assertEquals(events, [{ events: EPOLLIN | EPOLLHUP, data }]);
});

scenario("a short array takes the ready descriptors in turn", function* (sys) {
  const [a, b, c] = [yield* sys.eventfd(1), yield* sys.eventfd(1), yield* sys.eventfd(1)];
  const epoll = yield* watching(sys, EPOLLIN, a, b, c);
  for (const turn of [[a, b], [c, a], [b, c]]) assertEquals(yield* reported(sys, epoll, 2), turn);
});

scenario("an interest lasts until its open file is closed, not its descriptor", function* (sys) {
  const counter = yield* sys.eventfd(1);
  const epoll = yield* watching(sys, EPOLLIN, counter);
  const copy = yield* sys.dup(counter);
  yield* sys.close(counter);
  assertEquals(yield* reported(sys, epoll), [counter]);
  yield* fails(sys, EBADF, sys.epoll_ctl(epoll, EPOLL_CTL_DEL, counter));
  yield* fails(sys, ENOENT, sys.epoll_ctl(epoll, EPOLL_CTL_DEL, copy));
  yield* sys.close(copy);
  assertEquals(yield* reported(sys, epoll), []);
});

scenario("epoll_ctl and epoll_wait check their arguments", function* (sys) {
  const [reader] = yield* newPipe(sys);
  const epoll = yield* watching(sys, EPOLLIN | EPOLLEXCLUSIVE, reader);
  const other = yield* sys.epoll_create();
  const add = (to, descriptor, events = EPOLLIN) =>
    sys.epoll_ctl(to, EPOLL_CTL_ADD, descriptor, { events });
  yield* fails(sys, EINVAL, sys.epoll_create(1));
  yield* fails(sys, EEXIST, add(epoll, reader));
  yield* fails(sys, EPERM, add(epoll, yield* sys.open("/tmp")));
  yield* fails(sys, EINVAL, add(epoll, epoll));
  yield* fails(sys, EINVAL, add(reader, epoll));
  yield* fails(sys, EINVAL, add(other, epoll, EPOLLIN | EPOLLEXCLUSIVE));
  yield* fails(sys, EINVAL, add(other, reader, EPOLLONESHOT | EPOLLEXCLUSIVE));
  yield* fails(sys, EINVAL, sys.epoll_ctl(epoll, EPOLL_CTL_MOD, reader, { events: EPOLLIN }));
  yield* fails(sys, EFAULT, sys.syscall("epoll_ctl", other, EPOLL_CTL_ADD, reader, 0));
  yield* fails(sys, EINVAL, sys.epoll_wait(epoll, [], 0));
  yield* fails(sys, EINVAL, sys.epoll_wait(reader, []));
  yield* fails(sys, EBADF, sys.epoll_wait(99, []));
});

scenario("an event that cannot be copied out is kept", function* (sys) {
  const counter = yield* sys.eventfd(1);
  const epoll = yield* watching(sys, EPOLLIN | EPOLLET | EPOLLONESHOT, counter);
  yield* fails(sys, EFAULT, sys.syscall("epoll_pwait", epoll, 8, 1, 0));
  assertEquals(yield* reported(sys, epoll), [counter]);
});

scenario("an event climbs five epolls, but a sixth or a circle is ELOOP", function* (sys) {
  const counter = yield* sys.eventfd();
  const chain = [yield* watching(sys, EPOLLIN, counter)];
  while (chain.length < 5) chain.push(yield* watching(sys, EPOLLIN, chain.at(-1)));
  const spare = yield* sys.epoll_create();
  yield* fails(sys, ELOOP, sys.epoll_ctl(spare, EPOLL_CTL_ADD, chain[4]));
  yield* fails(sys, ELOOP, sys.epoll_ctl(chain[0], EPOLL_CTL_ADD, spare));
  yield* fails(sys, ELOOP, sys.epoll_ctl(chain[0], EPOLL_CTL_ADD, chain[1]));
  yield* sys.fork(function* () {
    yield* sys.sleep(5);
    yield* sys.eventfd_write(counter);
  });
  assertEquals(yield* sys.epoll_wait(chain[4], []), 1);
  yield* sys.readCounter(counter);
  assertEquals(yield* reported(sys, chain[4]), []);
});

scenario("a file may have only 100 paths through three epolls", function* (sys) {
  const inner = yield* watching(sys, EPOLLIN, yield* sys.eventfd());
  const middle: number[] = [];
  while (middle.length < 10) middle.push(yield* watching(sys, EPOLLIN, inner));
  for (let count = 0; count < 10; count++) yield* watching(sys, EPOLLIN, ...middle);
  yield* fails(sys, EINVAL, sys.epoll_ctl(yield* sys.epoll_create(), EPOLL_CTL_ADD, middle[0]));
});

for (const [name, flag, woken] of [["every", 0, 3], ["only one exclusive", EPOLLEXCLUSIVE, 1]]) {
  scenario(`an event wakes ${name} epoll`, function* (sys) {
    const counter = yield* sys.eventfd();
    for (let child = 0; child < 3; child++) {
      yield* sys.fork(function* () {
        yield* sys.exit(
          yield* sys.epoll_wait(yield* watching(sys, EPOLLIN | flag, counter), [], 1, 50),
        );
      });
    }
    yield* sys.sleep(1);
    yield* sys.eventfd_write(counter);
    let total = 0;
    for (const result = { status: 0 }; (yield* sys.waitpid(-1, result)) > 0;) {
      total += WEXITSTATUS(result.status);
    }
    assertEquals(total, woken);
  });
}

scenario("an event that woke a waiter who is then killed goes to the next", function* (sys) {
  const counter = yield* sys.eventfd();
  const epoll = yield* watching(sys, EPOLLIN | EPOLLET, counter);
  const wait = function* () {
    assertEquals(yield* sys.epoll_wait(epoll, []), 1);
  };
  const [first, last] = [yield* sys.fork(wait), yield* sys.fork(wait)];
  yield* sys.sleep(1);
  yield* sys.eventfd_write(counter);
  yield* sys.kill(last, SIGKILL);
  assertEquals([yield* statusOf(sys, last), yield* statusOf(sys, first)], [SIGKILL, 0]);
});

scenario("a wait times out, and its mask lets a signal in for that time only", function* (sys) {
  const epoll = yield* sys.epoll_create();
  const caught = yield* record(sys, SIGUSR1, SA_RESTART);
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);
  yield* sys.kill(yield* sys.getpid(), SIGUSR1);
  assertEquals(yield* sys.epoll_wait(epoll, [], 1, 30), 0);
  assertEquals(yield* uptime(sys), 30);
  yield* fails(sys, EINTR, sys.epoll_wait(epoll, [], 1, -1, []));
  yield* sys.kill(yield* sys.getpid(), SIGUSR1);
  assertEquals(caught.length, 1);
});

Deno.test("a wait asks no idle file whether it is ready", () => {
  const { poll } = EventFile.prototype;
  let asked = 0;
  EventFile.prototype.poll = function () {
    asked++;
    return poll.call(this);
  };
  try {
    runChecked(function* (sys) {
      const counters: number[] = [];
      while (counters.length < 200) counters.push(yield* sys.eventfd());
      const epoll = yield* watching(sys, EPOLLIN, ...counters);
      asked = 0;
      yield* sys.eventfd_write(counters[100]);
      assertEquals(yield* reported(sys, epoll), [counters[100]]);
    }, { checkEverySyscall: false });
  } finally {
    EventFile.prototype.poll = poll;
  }
  assertEquals(asked, 1);
});

scenario("interests are charged, and given back when their file is closed", function* (sys) {
  const epolls: number[] = [];
  while (epolls.length < 40) epolls.push(yield* sys.epoll_create());
  const fill = function* () {
    const counters: number[] = [];
    while (counters.length < 40) counters.push(yield* sys.eventfd());
    let added = 0;
    for (const epoll of epolls) {
      for (const counter of counters) {
        added += 1 + (yield* sys.epoll_ctl(epoll, EPOLL_CTL_ADD, counter));
      }
    }
    assertEquals(sys.errno, ENOMEM);
    for (const counter of counters) yield* sys.close(counter);
    return added;
  };
  const added = yield* fill();
  assert(added > 100);
  assertEquals(yield* fill(), added);
}, { memory: 2 ** 18, checkEverySyscall: false });

Deno.test("a deadlock report says what an epoll watches, and the trace names events", () => {
  const trace: string[] = [];
  const { blocked } = runChecked(function* (sys) {
    const epoll = yield* watching(sys, EPOLLIN | EPOLLET, yield* sys.eventfd());
    yield* sys.epoll_wait(epoll, []);
  }, { onEvent: (event) => trace.push(formatEvent(event)) });
  assertEquals(
    blocked[0].waitsFor,
    "descriptor 3 (anon_inode:[eventfd]) to be readable, in epoll 4",
  );
  assert(
    trace.some((line) => line.includes("epoll_ctl(4, EPOLL_CTL_ADD, 3, {EPOLLIN|EPOLLET, 0x3})")),
  );
});
