// Descriptors and credentials that travel with a message.

import { assertEquals, assertObjectMatch } from "@std/assert";
import {
  AF_UNIX,
  EPERM,
  ESRCH,
  ETOOMANYREFS,
  F_GETFD,
  FD_CLOEXEC,
  MSG_CMSG_CLOEXEC,
  MSG_CTRUNC,
  MSG_PEEK,
  O_NONBLOCK,
  RLIMIT_NOFILE,
  SEEK_SET,
  SO_PASSCRED,
  SOCK_DGRAM,
  SOCK_STREAM,
  SOL_SOCKET,
} from "kernlet";
import { fails, inChild, scenario, succeeds } from "../../support/scenario.ts";
import { bound, connected, pair, received } from "../../support/sockets.ts";

function* pass(sys, through, ...descriptors) {
  assertEquals(yield* sys.sendmsg(through, { text: "x", descriptors }), 1);
}

/** Sends the only writing end of a new pipe, and returns the end that shows when that is closed. */
function* passWitness(sys, through) {
  const ends = [];
  yield* sys.pipe(ends, O_NONBLOCK);
  yield* pass(sys, through, ends[1]);
  yield* sys.close(ends[1]);
  return ends[0];
}

/** Closing any socket starts the collector. */
function* isStillInFlight(sys, witness) {
  yield* sys.close(yield* sys.socket(AF_UNIX, SOCK_STREAM));
  return (yield* sys.readBytes(witness, 1)) === -1;
}

scenario("a passed descriptor shares its open file, and ends a read of a stream", function* (sys) {
  const [near, far] = yield* pair(sys);
  yield* inChild(sys, function* (sys) {
    yield* sys.writeFile("/tmp/file", "abcdef");
    const file = yield* sys.open("/tmp/file");
    yield* sys.unlink("/tmp/file");
    yield* sys.send(near, "before ");
    yield* pass(sys, near, file);
    yield* sys.send(near, " after");
    yield* sys.lseek(file, 2, SEEK_SET);
  });
  const { text, descriptors: [file] } = yield* received(sys, far, 100, MSG_CMSG_CLOEXEC);
  assertEquals([text, yield* sys.readAll(file)], ["before x", "cdef"]);
  assertEquals(yield* sys.fcntl(file, F_GETFD), FD_CLOEXEC);
});

scenario("a peek copies descriptors, and a plain read drops them", function* (sys) {
  const [near, far] = yield* pair(sys, SOCK_DGRAM);
  const witness = yield* passWitness(sys, near);
  yield* succeeds(sys, sys.close((yield* received(sys, far, 1, MSG_PEEK)).descriptors[0]));
  assertEquals(yield* isStillInFlight(sys, witness), true);
  yield* sys.readBytes(far);
  assertEquals(yield* isStillInFlight(sys, witness), false);
});

scenario("a cycle of sockets lasts while it can be reached, and no longer", function* (sys) {
  const [[toA, a], [toB, b], [toRoot, root]] = [
    yield* pair(sys),
    yield* pair(sys),
    yield* pair(sys),
  ];
  const witness = yield* passWitness(sys, toB);
  yield* pass(sys, toA, b);
  yield* pass(sys, toB, a);
  yield* pass(sys, toRoot, a);
  for (const descriptor of [a, b, toA, toB]) yield* sys.close(descriptor);
  assertEquals(yield* isStillInFlight(sys, witness), true);
  yield* sys.close(root);
  assertEquals(yield* isStillInFlight(sys, witness), false);
});

scenario("a listener that waits in its own backlog is collected", function* (sys) {
  const server = yield* bound(sys, "\0server");
  yield* sys.listen(server);
  const client = yield* connected(sys, "\0server");
  const witness = yield* passWitness(sys, client);
  yield* pass(sys, client, server);
  assertEquals(yield* isStillInFlight(sys, witness), true);
  yield* sys.close(server);
  assertEquals(yield* isStillInFlight(sys, witness), false);
  yield* bound(sys, "\0server");
});

scenario("a cycle that is left at the end is no leak", function* (sys) {
  const socket = yield* bound(sys, "\0self", SOCK_DGRAM);
  assertEquals(yield* sys.sendmsg(socket, { text: "", to: "\0self", descriptors: [socket] }), 0);
});

scenario("a chain of 10,000 sockets closes without recursion", function* (sys) {
  const nested = function* (index) {
    const socket = yield* bound(sys, `\0${index}`, SOCK_DGRAM);
    yield* sys.connect(socket, `\0${index}`);
    return socket;
  };
  let inner = yield* nested(0);
  const witness = yield* passWitness(sys, inner);
  for (let index = 1; index < 10_000; index++) {
    const outer = yield* nested(index);
    yield* pass(sys, outer, inner);
    yield* sys.close(inner);
    inner = outer;
  }
  assertEquals(yield* isStillInFlight(sys, witness), true);
  yield* sys.close(inner);
  assertEquals(yield* isStillInFlight(sys, witness), false);
}, { uid: 0, memory: 2 ** 25, checkEverySyscall: false });

scenario("RLIMIT_NOFILE bounds a user's files in flight", function* (sys) {
  const [near, far] = yield* pair(sys);
  yield* sys.setrlimit(RLIMIT_NOFILE, { cur: 6, max: 6 });
  yield* pass(sys, near, 0, 0, 0, 0, 0, 0, 0);
  yield* fails(sys, ETOOMANYREFS, sys.sendmsg(near, { text: "x", descriptors: [0] }));
  assertObjectMatch(yield* received(sys, far), { descriptors: [5], flags: MSG_CTRUNC });
  yield* pass(sys, near, 0);
});

scenario("only root can send credentials that are not its own", function* (sys) {
  const [near, far] = yield* pair(sys);
  yield* sys.setsockopt(far, SOL_SOCKET, SO_PASSCRED, 1);
  const credentials = { pid: yield* sys.getpid(), uid: 5, gid: 6 };
  yield* sys.sendmsg(near, { text: "claimed", credentials });
  yield* fails(
    sys,
    ESRCH,
    sys.sendmsg(near, { text: "x", credentials: { ...credentials, pid: 9 } }),
  );
  yield* sys.setuid(7);
  yield* fails(sys, EPERM, sys.sendmsg(near, { text: "x", credentials }));
  yield* sys.send(near, "plain");
  assertObjectMatch(yield* received(sys, far), { text: "claimed", credentials });
  assertObjectMatch(yield* received(sys, far), { text: "plain", credentials: { uid: 7, gid: 0 } });
}, { uid: 0, gid: 0 });

scenario("what was sent before anyone asked for credentials is from nobody", function* (sys) {
  const [near, far] = yield* pair(sys);
  yield* sys.send(near, "early");
  yield* sys.setsockopt(far, SOL_SOCKET, SO_PASSCRED, 1);
  yield* sys.send(near, "late");
  const credentials = { pid: 0, uid: 65534, gid: 65534 };
  assertObjectMatch(yield* received(sys, far), { text: "early", credentials });
});
