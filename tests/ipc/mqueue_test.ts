// POSIX message queues.

import { assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import {
  CLOCK_MONOTONIC,
  CLOCK_REALTIME,
  EACCES,
  EAGAIN,
  EBUSY,
  EINVAL,
  EMFILE,
  EMSGSIZE,
  ENOENT,
  ENOMEM,
  ENOSPC,
  EPERM,
  ETIMEDOUT,
  explain,
  O_CREAT,
  O_NONBLOCK,
  O_RDONLY,
  O_RDWR,
  SI_MESGQ,
  SIGUSR1,
} from "kernlet";
import {
  fails,
  inChild,
  record,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../support/scenario.ts";

const CREATE = O_RDWR | O_CREAT;

function create(sys, maxmsg = 2, name = "/queue") {
  return sys.mq_open(name, CREATE, 0o600, { maxmsg, msgsize: 16 });
}

function* next(sys, queue) {
  const message = { text: "", priority: -1 };
  yield* sys.mq_receive(queue, message);
  return `${message.text}${message.priority}`;
}

scenario("messages come by priority, and then oldest first", function* (sys) {
  const queue = yield* create(sys, 4);
  for (const [text, priority] of [["a", 1], ["b", 9], ["c", 1], ["d", 9]]) {
    yield* succeeds(sys, sys.mq_send(queue, text, priority));
  }
  const attributes = {};
  yield* sys.mq_getattr(queue, attributes);
  assertEquals(attributes, { flags: 0, maxmsg: 4, msgsize: 16, curmsgs: 4 });
  for (const expected of ["b9", "d9", "a1", "c1"]) assertEquals(yield* next(sys, queue), expected);
  yield* sys.mq_setattr(queue, { flags: O_NONBLOCK });
  yield* fails(sys, EAGAIN, sys.mq_receive(queue, {}));
  yield* fails(sys, EMSGSIZE, sys.mq_receive(queue, {}, 15));
});

scenario("a queue outlives its maker, and its name while it is open", function* (sys) {
  yield* inChild(sys, function* (sys) {
    yield* sys.mq_send(yield* create(sys), "left");
  });
  const queue = yield* sys.mq_open("/queue", O_RDONLY);
  yield* succeeds(sys, sys.mq_unlink("/queue"));
  yield* fails(sys, ENOENT, sys.mq_open("/queue", O_RDONLY));
  yield* fails(sys, EINVAL, sys.mq_open("queue", CREATE));
  assertEquals(yield* next(sys, queue), "left0");
});

scenario("only a queue's owner may unlink it", function* (sys) {
  yield* create(sys);
  yield* sys.setuid(7);
  yield* fails(sys, EPERM, sys.mq_unlink("/queue"));
  yield* fails(sys, EACCES, sys.mq_open("/queue", O_RDONLY));
}, { uid: 0 });

scenario("a waiting receiver gets the message, and no third process can", function* (sys) {
  const queue = yield* create(sys);
  const signals = yield* record(sys, SIGUSR1);
  const child = yield* sys.fork(function* (sys) {
    assertEquals(yield* next(sys, queue), "a0");
  });
  yield* sys.sleep(1);
  yield* sys.mq_notify(queue, { signo: SIGUSR1 });
  yield* sys.mq_send(queue, "a");
  yield* fails(sys, ETIMEDOUT, sys.mq_receive(queue, {}, 16, { sec: 0, nsec: 0 }));
  assertEquals([yield* statusOf(sys, child), signals], [0, []]);
});

scenario("a deadline is a date, which setting the clock brings nearer", function* (sys) {
  const queue = yield* create(sys, 1);
  yield* sys.mq_send(queue, "a");
  const time = { sec: 0, nsec: 0 };
  yield* sys.clock_gettime(CLOCK_REALTIME, time);
  const deadline = { sec: time.sec + 1000, nsec: 0 };
  yield* sys.fork(function* (sys) {
    yield* sys.sleep(1);
    yield* sys.clock_settime(CLOCK_REALTIME, deadline);
  });
  yield* fails(sys, ETIMEDOUT, sys.mq_send(queue, "b", 0, deadline));
  yield* sys.clock_gettime(CLOCK_MONOTONIC, time);
  assertEquals(time.sec < 1000, true);
}, { uid: 0 });

scenario("a notification comes once, and closing any descriptor takes it back", function* (sys) {
  const queue = yield* create(sys);
  const signals = yield* record(sys, SIGUSR1);
  yield* succeeds(sys, sys.mq_notify(queue, { signo: SIGUSR1, value: 42 }));
  yield* inChild(sys, function* (sys) {
    yield* fails(sys, EBUSY, sys.mq_notify(queue, { signo: SIGUSR1 }));
    yield* sys.close(yield* sys.dup(queue));
  });
  for (const isTakenBack of [false, false, true]) {
    if (isTakenBack) {
      yield* succeeds(sys, sys.mq_notify(queue, { signo: SIGUSR1 }));
      yield* sys.close(yield* sys.dup(queue));
    }
    yield* sys.mq_send(queue, "a");
    yield* next(sys, queue);
  }
  assertEquals(signals.length, 1);
  assertObjectMatch(signals[0], { code: SI_MESGQ, value: 42, pid: yield* sys.getpid() });
});

scenario(
  "RLIMIT_MSGQUEUE counts what a user's queues could hold, until they are gone",
  function* (sys) {
    const queues = [];
    for (let queue; (queue = yield* sys.mq_open(`/${queues.length}`, CREATE)) >= 0;) {
      queues.push(
        queue,
      );
    }
    assertEquals([queues.length, sys.errno], [9, EMFILE]);
    yield* sys.mq_unlink("/0");
    yield* fails(sys, EMFILE, sys.mq_open("/more", CREATE));
    yield* sys.close(queues[0]);
    assertEquals(yield* sys.mq_open("/more", CREATE), queues[0]);
  },
);

scenario("the limits in /proc bind every user but root", function* (sys) {
  yield* sys.writeFile("/proc/sys/fs/mqueue/msg_max", "3");
  yield* sys.writeFile("/proc/sys/fs/mqueue/queues_max", "2");
  assertEquals(yield* create(sys, 4, "/root"), 3);
  yield* sys.setuid(7);
  yield* fails(sys, EINVAL, create(sys, 4));
  const attributes = {};
  yield* sys.mq_getattr(yield* sys.mq_open("/default", CREATE), attributes);
  assertObjectMatch(attributes, { maxmsg: 3, msgsize: 8192 });
  yield* fails(sys, ENOSPC, create(sys));
}, { uid: 0 });

scenario("messages are charged until they are received", function* (sys) {
  const queue = yield* sys.mq_open("/queue", CREATE, 0o600, { maxmsg: 100, msgsize: 4000 });
  while ((yield* sys.mq_send(queue, new Uint8Array(4000))) === 0);
  assertEquals(sys.errno, ENOMEM);
  yield* next(sys, queue);
  yield* succeeds(sys, sys.mq_send(queue, new Uint8Array(4000)));
}, { uid: 0, memory: 2 ** 17 });

Deno.test("a deadlock report names the queue, and a snapshot lists it", () => {
  let objects = [];
  const report = runChecked(function* (sys) {
    const queue = yield* create(sys, 1);
    for (;;) yield* sys.mq_send(queue, "abc");
  }, { watcher: (_event, inspect) => objects = inspect().objects });
  assertMatch(explain(report)[0], /waits for room in queue "\/queue"/);
  assertEquals(objects.map(({ description }) => description), ["/queue, 1 unread, 3 bytes"]);
});
