// Names, connections, and what each type of socket carries.

import { assertEquals, assertMatch, assertObjectMatch, assertStringIncludes } from "@std/assert";
import {
  AF_UNIX,
  CLOCK_MONOTONIC,
  EACCES,
  EADDRINUSE,
  EAFNOSUPPORT,
  EAGAIN,
  EBADF,
  ECONNREFUSED,
  ECONNRESET,
  EINTR,
  EINVAL,
  ENOBUFS,
  ENOENT,
  ENOMEM,
  ENOTCONN,
  EOPNOTSUPP,
  EPIPE,
  EPROTONOSUPPORT,
  explain,
  formatEvent,
  ITIMER_REAL,
  MSG_DONTWAIT,
  MSG_NOSIGNAL,
  MSG_PEEK,
  MSG_TRUNC,
  SA_RESTART,
  SHUT_RD,
  SIGALRM,
  SIGPIPE,
  SO_ERROR,
  SO_PEERCRED,
  SO_RCVTIMEO,
  SOCK_CLOEXEC,
  SOCK_DGRAM,
  SOCK_NONBLOCK,
  SOCK_SEQPACKET,
  SOCK_STREAM,
  SOL_SOCKET,
} from "kernlet";
import {
  fails,
  inChild,
  record,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../../support/scenario.ts";
import { bound, connected, pair, received } from "../../support/sockets.ts";

scenario("a client can send and close before the server accepts", function* (sys) {
  const server = yield* bound(sys, "/tmp/socket");
  yield* fails(sys, EINVAL, sys.accept(server));
  yield* succeeds(sys, sys.listen(server));
  yield* inChild(sys, function* (sys) {
    yield* sys.writeAll(yield* connected(sys, "/tmp/socket"), "hello");
  });
  const connection = yield* sys.accept(server);
  assertEquals(yield* sys.readAll(connection), "hello");
  assertEquals(yield* sys.getsockname(connection), "/tmp/socket");
  assertEquals(yield* sys.getpeername(connection), "");
});

scenario("a path outlives its socket, and an abstract name does not", function* (sys) {
  for (const name of ["/tmp/socket", "\0a\0b"]) {
    const first = yield* bound(sys, name);
    assertEquals(yield* sys.getsockname(first), name);
    const second = yield* sys.socket(AF_UNIX, SOCK_STREAM);
    yield* fails(sys, EADDRINUSE, sys.bind(second, name));
    yield* sys.close(first);
    yield* fails(sys, ECONNREFUSED, sys.connect(second, name));
    if (name.startsWith("/")) {
      yield* fails(sys, EADDRINUSE, sys.bind(second, name));
      yield* sys.unlink(name);
      yield* fails(sys, ENOENT, sys.connect(second, name));
    }
    yield* succeeds(sys, sys.bind(second, name));
  }
});

scenario("a name has at most 108 bytes, and an automatic one is free", function* (sys) {
  const longest = "/tmp/".padEnd(108, "n");
  assertEquals(yield* sys.getsockname(yield* bound(sys, longest)), longest);
  yield* fails(sys, EINVAL, sys.bind(yield* sys.socket(AF_UNIX, SOCK_STREAM), `${longest}n`));
  yield* bound(sys, "\x0000000");
  assertEquals(yield* sys.getsockname(yield* bound(sys, "")), "\x0000001");
});

scenario(
  "connecting needs write permission, and each side learns who the other is",
  function* (sys) {
    const server = yield* bound(sys, "/tmp/socket");
    yield* sys.listen(server);
    const serverPid = yield* sys.getpid();
    const client = (mayConnect) =>
      sys.fork(function* (sys) {
        yield* sys.setuid(7);
        const socket = yield* sys.socket(AF_UNIX, SOCK_STREAM);
        if (!mayConnect) return yield* fails(sys, EACCES, sys.connect(socket, "/tmp/socket"));
        yield* succeeds(sys, sys.connect(socket, "/tmp/socket"));
        const peer = {};
        yield* sys.getsockopt(socket, SOL_SOCKET, SO_PEERCRED, peer);
        assertEquals(peer, { pid: serverPid, uid: 0, gid: 0 });
      });
    yield* statusOf(sys, yield* client(false));
    yield* sys.chmod("/tmp/socket", 0o666);
    const pid = yield* client(true);
    const peer = {};
    yield* sys.getsockopt(yield* sys.accept(server), SOL_SOCKET, SO_PEERCRED, peer);
    assertEquals(peer, { pid, uid: 7, gid: 0 });
  },
  { uid: 0, gid: 0 },
);

scenario("somaxconn bounds a backlog, and closing it resets those who wait", function* (sys) {
  const server = yield* bound(sys, "\0server");
  yield* sys.listen(server, 1000);
  const first = yield* connected(sys, "\0server");
  yield* connected(sys, "\0server");
  const third = yield* sys.socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK);
  yield* fails(sys, EAGAIN, sys.connect(third, "\0server"));
  yield* sys.close(server);
  yield* fails(sys, ECONNRESET, sys.recvmsg(first, {}));
  assertEquals(yield* sys.recvmsg(first, {}), 0);
}, { limits: { somaxconn: 1 } });

scenario("a stream joins writes, and the other types keep them apart", function* (sys) {
  for (const type of [SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET]) {
    const [near, far] = yield* pair(sys, type);
    for (const text of ["one", "two"]) yield* sys.send(near, text);
    const expected = type === SOCK_STREAM ? [0, "etwo"] : [MSG_TRUNC, "two"];
    assertEquals((yield* received(sys, far, 2, MSG_PEEK)).text, "on");
    const { flags } = yield* received(sys, far, 2);
    assertEquals([flags, (yield* received(sys, far)).text], expected);
  }
});

scenario(
  "a write to a stream that nobody reads raises SIGPIPE, unless told not to",
  function* (sys) {
    const signals = yield* record(sys, SIGPIPE);
    const [near, far] = yield* pair(sys);
    yield* sys.shutdown(far, SHUT_RD);
    yield* fails(sys, EPIPE, sys.send(near, "a", MSG_NOSIGNAL));
    assertEquals(signals.length, 0);
    yield* fails(sys, EPIPE, sys.send(near, "a"));
    yield* fails(sys, EPIPE, sys.writeAll(near, "a"));
    assertEquals(signals.length, 2);
  },
);

scenario("a datagram says who sent it, and waits for room in a full queue", function* (sys) {
  const server = yield* bound(sys, "\0server", SOCK_DGRAM);
  const client = yield* bound(sys, "\0client", SOCK_DGRAM);
  assertEquals(yield* sys.readFile("/proc/sys/net/unix/max_dgram_qlen"), "1\n");
  for (const text of "ab") yield* sys.sendmsg(client, { text, to: "\0server" });
  yield* fails(sys, EAGAIN, sys.sendmsg(client, { text: "c", to: "\0server" }, MSG_DONTWAIT));
  yield* sys.fork(function* (sys) {
    yield* sys.sendmsg(client, { text: "c", to: "\0server" });
  });
  yield* sys.sleep(1);
  for (const text of "abc") {
    assertObjectMatch(yield* received(sys, server), { text, from: "\0client" });
  }
}, { limits: { max_dgram_qlen: 1 } });

scenario("a timeout ends a wait with EAGAIN, and keeps it from restarting", function* (sys) {
  const [near] = yield* pair(sys);
  yield* succeeds(sys, sys.setsockopt(near, SOL_SOCKET, SO_RCVTIMEO, { sec: 3, usec: 5 }));
  const [timeout, now] = [{}, { sec: 0, nsec: 0 }];
  yield* sys.getsockopt(near, SOL_SOCKET, SO_RCVTIMEO, timeout);
  assertEquals(timeout, { sec: 3, usec: 5 });
  yield* fails(sys, EAGAIN, sys.recvmsg(near, {}));
  yield* sys.clock_gettime(CLOCK_MONOTONIC, now);
  assertEquals(now.sec, 3);
  yield* record(sys, SIGALRM, SA_RESTART);
  yield* sys.setitimer(ITIMER_REAL, { sec: 1, usec: 0, intervalSec: 0, intervalUsec: 0 });
  yield* fails(sys, EINTR, sys.recvmsg(near, {}));
});

scenario("packets and sockets are charged, and what is refused leaves no trace", function* (sys) {
  const [near, far] = yield* pair(sys, SOCK_DGRAM);
  while ((yield* sys.send(near, new Uint8Array(4000), MSG_DONTWAIT)) > 0);
  assertEquals(sys.errno, ENOBUFS);
  while ((yield* sys.socket(AF_UNIX, SOCK_STREAM)) >= 0);
  assertEquals(sys.errno, ENOMEM);
  yield* sys.close(far);
  yield* pair(sys);
}, { memory: 2 ** 17 });

scenario("other families are refused, and a netlink socket can do nothing", function* (sys) {
  const [AF_INET, AF_NETLINK] = [2, 16];
  yield* fails(sys, EAFNOSUPPORT, sys.socket(AF_INET, SOCK_STREAM));
  yield* fails(sys, EPROTONOSUPPORT, sys.socket(AF_NETLINK, SOCK_DGRAM, 15));
  yield* fails(sys, EOPNOTSUPP, sys.socketpair(AF_NETLINK, SOCK_DGRAM, 0, []));
  const netlink = yield* sys.socket(AF_NETLINK, SOCK_DGRAM);
  yield* fails(sys, EOPNOTSUPP, sys.bind(netlink, ""));
  yield* fails(sys, EOPNOTSUPP, sys.send(netlink, "a"));
  yield* fails(sys, EOPNOTSUPP, sys.writeAll(netlink, "a"));
  yield* fails(sys, EAGAIN, sys.recvmsg(netlink, {}, 1, MSG_DONTWAIT));
});

Deno.test("a deadlock report names the socket, and the trace shows names and descriptors", () => {
  const trace: string[] = [];
  const report = runChecked(function* (sys) {
    const server = yield* bound(sys, "\0server", SOCK_SEQPACKET | SOCK_CLOEXEC);
    yield* sys.listen(server);
    const client = yield* connected(sys, "\0server", SOCK_SEQPACKET);
    yield* sys.sendmsg(client, { text: "hi", descriptors: [0, 1] }, MSG_NOSIGNAL);
    for (;;) yield* sys.accept(server);
  }, { onEvent: (event) => trace.push(formatEvent(event)) });
  assertMatch(explain(report)[0], /waits for a connection to socket \d+ \("@server"\)/);
  for (
    const call of [
      "socket(AF_UNIX, SOCK_SEQPACKET|SOCK_CLOEXEC, 0) = 3",
      'bind(3, @"server", 9) = 0',
      'sendmsg(4, {"hi", SCM_RIGHTS [0, 1]}, MSG_NOSIGNAL) = 2',
    ]
  ) assertStringIncludes(trace.join("\n"), call);
});

scenario("sequenced packets report a missing connection before a bad descriptor", function* (sys) {
  for (const [type, errno] of [[SOCK_SEQPACKET, ENOTCONN], [SOCK_STREAM, EBADF]]) {
    const socket = yield* sys.socket(AF_UNIX, type);
    yield* fails(sys, errno, sys.sendmsg(socket, { text: "a", descriptors: [99] }));
  }
});

scenario(
  "those who wait for a full backlog get in one by one, in order of arrival",
  function* (sys) {
    const server = yield* bound(sys, "\0server");
    yield* sys.listen(server, 0);
    for (const text of "abcd") {
      yield* sys.fork(function* (sys) {
        yield* sys.send(yield* connected(sys, "\0server"), text);
      });
      yield* sys.sleep(1);
    }
    for (const text of "abcd") assertEquals(yield* sys.readAll(yield* sys.accept(server)), text);
  },
  { seed: 1 },
);

scenario(
  "closing with messages unread resets the peer, unless it is one empty one",
  function* (sys) {
    for (
      const [unread, errno] of [[[], 0], [[""], 0], [["", ""], ECONNRESET], [["a"], ECONNRESET]]
    ) {
      const [near, far] = yield* pair(sys, SOCK_SEQPACKET);
      for (const text of unread) yield* sys.send(near, text);
      yield* sys.close(far);
      const error = {};
      yield* sys.getsockopt(near, SOL_SOCKET, SO_ERROR, error);
      assertEquals(error, { value: errno });
    }
  },
);
