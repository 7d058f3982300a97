// Message queues, apart from the ways out of blocking, which `kernel/scheduling/blocking_test.ts` has.

import { assertEquals, assertObjectMatch } from "@std/assert";
import {
  EAGAIN,
  EINVAL,
  ENOMEM,
  ENOSPC,
  EPERM,
  errnoName,
  IPC_NOWAIT,
  IPC_PRIVATE,
  IPC_SET,
  IPC_STAT,
  MSG_COPY,
  MSG_EXCEPT,
  PAGE_SIZE,
  type Sys,
  WEXITSTATUS,
} from "kernlet";
import { fails, type Helper, scenario, statusOf, succeeds } from "../support/scenario.ts";
import { BASE, fillRam } from "../support/memory.ts";

/** A queue with a message of each type. Their texts are a, b, c and so on. */
function* createQueue(sys: Sys, ...types: (number | bigint)[]): Helper<number> {
  const id = yield* sys.msgget(IPC_PRIVATE, 0o600);
  for (const [index, type] of types.entries()) {
    yield* succeeds(sys, sys.msgsnd(id, { type, text: "abcdef"[index] }));
  }
  return id;
}

function* receive(
  sys: Sys,
  id: number,
  type: number | bigint,
  flags = 0,
  size = 100,
): Helper<string> {
  const message = { text: "" };
  const result = yield* sys.msgrcv(id, message, size, type, flags | IPC_NOWAIT);
  return result === -1 ? errnoName(sys.errno) : message.text;
}

scenario("the type picks the oldest, a match, any other, or the lowest", function* (sys) {
  const id = yield* createQueue(sys, 3, 2, 1, 1, 5);
  assertEquals(yield* receive(sys, id, 1, MSG_COPY), "b");
  assertEquals(yield* receive(sys, id, -2), "c");
  assertEquals(yield* receive(sys, id, 3, MSG_EXCEPT), "b");
  assertEquals(yield* receive(sys, id, 5), "e");
  assertEquals(yield* receive(sys, id, 4), "ENOMSG");
  assertEquals(yield* receive(sys, id, 0), "a");
  assertEquals(yield* receive(sys, id, 1, MSG_COPY), "ENOMSG");
  assertEquals(yield* receive(sys, id, 0, MSG_COPY | MSG_EXCEPT), "EINVAL");
});

scenario("a type keeps all 64 bits, and must be positive", function* (sys) {
  const type = 2n ** 63n - 1n;
  const id = yield* createQueue(sys, type - 1n, type);
  const message = {};
  assertEquals(yield* sys.msgrcv(id, message, 1, type), 1);
  assertObjectMatch(message, { type, text: "b" });
  yield* fails(sys, EINVAL, sys.msgsnd(id, { type: 0, text: "" }));
});

scenario("a waiting receiver is handed its message, so nobody can take it first", function* (sys) {
  const id = yield* createQueue(sys);
  const child = yield* sys.fork(function* () {
    return yield* sys.msgrcv(id, {}, 9, 7);
  });
  yield* sys.sleep(1);
  yield* sys.msgsnd(id, { type: 7, text: "xyz" });
  assertEquals(yield* receive(sys, id, 0), "ENOMSG");
  assertEquals(WEXITSTATUS(yield* statusOf(sys, child)), 3);
  const state = {};
  yield* sys.msgctl(id, IPC_STAT, state);
  assertObjectMatch(state, { lspid: 2, lrpid: child, qnum: 0, cbytes: 0 });
});

scenario("the limits on queues hold, and only root may pass msgmnb", function* (sys) {
  const id = yield* createQueue(sys, 1, 1);
  yield* fails(sys, ENOSPC, sys.msgget(IPC_PRIVATE, 0o600));
  yield* fails(sys, EINVAL, sys.msgsnd(id, { type: 1, text: "abc" }));
  yield* fails(sys, EAGAIN, sys.msgsnd(id, { type: 1, text: "" }, IPC_NOWAIT));
  yield* fails(
    sys,
    EPERM,
    sys.msgctl(id, IPC_SET, { uid: 1000, gid: 1000, mode: 0o600, qbytes: 3 }),
  );
}, { limits: { msgmax: 2, msgmnb: 2, msgmni: 1 } });

scenario("messages are charged to RAM", function* (sys) {
  const id = yield* createQueue(sys);
  while ((yield* sys.msgsnd(id, { type: 1, text: "" })) === 0);
  assertEquals(sys.errno, ENOMEM);
}, { memory: 2 ** 16 });

scenario("a receive that runs out of RAM loses no message", function* (sys) {
  const id = yield* createQueue(sys, 1, 2);
  const pages = yield* fillRam(sys, BASE);
  yield* fails(sys, ENOMEM, sys.msgrcv(id, BASE + pages * PAGE_SIZE, 1));
  assertEquals(yield* receive(sys, id, 0), "a");
}, { memory: 2 ** 17 });
