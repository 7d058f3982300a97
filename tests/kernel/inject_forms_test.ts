// An injected failure leaves behind what a real one does on Linux, and a lost write is warned of.

import { assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { fails, record, runChecked, scenario, statusOf } from "../support/scenario.ts";

const mapPage = (sys) =>
  sys.mmap(0, 4096, k.PROT_READ | k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
const create = (sys, path = "/tmp/f") => sys.open(path, k.O_CREAT | k.O_RDWR);

scenario("brk fails by returning the old break", function* (sys) {
  const start = yield* sys.syscall("brk", 0);
  assertEquals(yield* sys.syscall("brk", start + 4096), start);
  assertEquals(yield* sys.syscall("brk", start + 4096), start + 4096);
}, { inject: ["brk:error=ENOMEM:when=2"] });

scenario(
  "a close that fails has closed, unless it says that there was nothing to close",
  function* (sys) {
    const [one, other] = [yield* sys.dup(0), yield* sys.dup(0)];
    yield* fails(sys, k.EIO, sys.close(one));
    yield* fails(sys, k.EBADF, sys.close(other));
    assertEquals([yield* sys.close(one), yield* sys.close(other)], [-1, 0]);
  },
  { inject: ["close:error=EIO:when=1", "close:error=EBADF:when=2"] },
);

scenario("an interrupted sleep says how long is left, unless it is absolute", function* (sys) {
  const time = yield* mapPage(sys);
  yield* sys.store64(time, 7n);
  const left = function* (...call) {
    yield* sys.store64(time + 16, 99n);
    yield* fails(sys, k.EINTR, sys.syscall(...call, time, time + 16));
    return yield* sys.load64(time + 16);
  };
  assertEquals(yield* left("nanosleep"), 7n);
  assertEquals(yield* left("clock_nanosleep", k.CLOCK_MONOTONIC, 0), 7n);
  assertEquals(yield* left("clock_nanosleep", k.CLOCK_MONOTONIC, k.TIMER_ABSTIME), 99n);
}, { inject: ["/nanosleep:error=EINTR"] });

scenario("an interrupted poll clears its results, and a failed waitid its child", function* (sys) {
  const page = yield* mapPage(sys);
  yield* sys.storeBytes(page, new Uint8Array(128).fill(1));
  yield* fails(sys, k.EINTR, sys.syscall("ppoll", page, 1, 0, 0, 8));
  assertEquals([yield* sys.load16(page + 4), yield* sys.load16(page + 6)], [0x101, 0]);
  yield* fails(sys, k.EINTR, sys.syscall("waitid", 0, 0, page, 4, 0));
  assertEquals(yield* sys.load32(page + 16), 0);
}, { inject: ["ppoll,waitid:error=EINTR"] });

scenario("EPIPE comes with SIGPIPE on a stream of bytes", function* (sys) {
  const received = yield* record(sys, k.SIGPIPE);
  const [page, pipe, stream, datagrams] = [yield* mapPage(sys), [], [], []];
  yield* sys.pipe(pipe);
  yield* sys.socketpair(k.AF_UNIX, k.SOCK_STREAM, 0, stream);
  yield* sys.socketpair(k.AF_UNIX, k.SOCK_DGRAM, 0, datagrams);
  for (
    const [signals, call, descriptor, flags] of [
      [1, "write", pipe[1]],
      [1, "sendto", stream[0], 0],
      [0, "sendto", stream[0], k.MSG_NOSIGNAL],
      [0, "write", datagrams[0]],
    ]
  ) {
    yield* fails(sys, k.EPIPE, sys.syscall(call, descriptor, page, 1, flags ?? 0));
    assertEquals(received.splice(0).length, signals, `${call} ${descriptor}`);
  }
}, { inject: ["write,sendto:error=EPIPE"] });

scenario("a set of calls leaves out those that never fail", function* (sys) {
  assertEquals([yield* sys.getpid(), yield* sys.getuid(), yield* sys.dup(0)], [2, 1000, -1]);
}, { inject: ["all:error=EPERM"] });

scenario("retval only returns its value", function* (sys) {
  assertEquals([yield* sys.getuid(), yield* sys.close(0), yield* sys.dup(0)], [0, 0, 3]);
}, { inject: ["getuid,close:retval=0"] });

scenario("a folder's made-up listing ends", function* (sys) {
  assertEquals((yield* sys.readdir("/")).includes("tmp"), true);
}, { inject: ["getdents64:retval=100:when=1"] });

for (const edge of ["delay_enter", "delay_exit"]) {
  scenario(`${edge} outlasts a handled signal, but not a kill`, function* (sys) {
    const received = yield* record(sys, k.SIGALRM);
    const time = { sec: 0 };
    const child = yield* sys.fork(function* () {
      yield* sys.getppid();
    });
    yield* sys.sleep(0.5);
    yield* sys.kill(child, k.SIGKILL);
    assertEquals(yield* statusOf(sys, child), k.SIGKILL);
    yield* sys.setitimer(k.ITIMER_REAL, { sec: 1 });
    yield* sys.getppid();
    yield* sys.clock_gettime(k.CLOCK_MONOTONIC, time);
    assertEquals([time.sec, received.length], [5, 1]);
  }, { inject: [`getppid:${edge}=5s`] });
}

scenario("each kind of transfer can be short, and the rest of its bytes stay", function* (sys) {
  const [page, file, copy, ends] = [
    yield* mapPage(sys),
    yield* create(sys),
    yield* create(sys, "/tmp/g"),
    [],
  ];
  yield* sys.socketpair(k.AF_UNIX, k.SOCK_STREAM, 0, ends);
  yield* sys.storeString(page, "abcdefgh");
  const vector = page + 64;
  for (const [index, word] of [page, 2, page + 2, 6].entries()) {
    yield* sys.store64(vector + 8 * index, BigInt(word));
  }
  for (
    const call of [
      ["write", file, page, 8],
      ["writev", file, vector, 2],
      ["pwrite64", file, page, 8, 6],
      ["copy_file_range", file, page + 512, copy, 0, 8, 0],
      ["sendfile", ends[0], file, page + 520, 8],
      ["sendto", ends[0], page, 8, 0],
      ["recvfrom", ends[1], page + 1024, 8, 0],
      ["read", ends[1], page + 1027, 8],
    ]
  ) assertEquals(yield* sys.syscall(...call), 3, call[0]);
  assertEquals([yield* sys.readFile("/tmp/f"), yield* sys.loadString(page + 1024)], [
    "abcabcabc",
    "abcabc",
  ]);
}, { inject: ["%desc,%network:short=3"] });

Deno.test("a record is never cut, and a transfer that is short anyway is no injection", () => {
  const report = runChecked(function* (sys) {
    const [page, ends] = [yield* mapPage(sys), []];
    yield* sys.socketpair(k.AF_UNIX, k.SOCK_DGRAM, 0, ends);
    return (yield* sys.write(ends[0], page, 8)) + (yield* sys.read(0, page, 8));
  }, { inject: ["read,write:short=3"], stdin: "ab" });
  assertEquals([report.status, report.unfiredRules], [10, ["read,write:short=3"]]);
});

scenario("a signal can follow a store, if that is to shared memory", function* (sys) {
  const [own, shared] = [yield* mapPage(sys), yield* sys.shmat(yield* sys.shmget(0, 8, 0o600))];
  const child = yield* sys.fork(function* () {
    for (let value = 1; value < 5; value++) {
      yield* sys.store8(own, yield* sys.load8(shared));
      yield* sys.store8(shared, value);
    }
  });
  assertEquals([yield* statusOf(sys, child), yield* sys.load8(shared)], [k.SIGKILL, 2]);
}, { inject: ["shared_store:signal=SIGKILL:when=2"] });

scenario("heap fails whatever would add private memory, and nothing else", function* (sys) {
  const [page, start] = [yield* mapPage(sys), yield* sys.syscall("brk", 0)];
  assertEquals(yield* sys.syscall("brk", start + 1), start);
  yield* fails(sys, k.ENOMEM, mapPage(sys));
  yield* fails(sys, k.ENOMEM, sys.syscall("mremap", page, 4096, 8192, k.MREMAP_MAYMOVE));
  assertEquals((yield* sys.mmap(0, 1, k.PROT_READ, k.MAP_SHARED | k.MAP_ANONYMOUS)) > 0, true);
}, { inject: ["heap:when=2+"] });

/** The warnings of a script that is given a file and a page of different bytes. */
function warningsOf(inject, body) {
  const report = runChecked(function* (sys) {
    const page = yield* mapPage(sys);
    yield* sys.storeString(page, "abcdefgh");
    return (yield* body(sys, yield* create(sys), page)) ?? 0;
  }, { inject: [inject] });
  return k.explain(report).filter((text) => text.startsWith("warning")).map((text) =>
    text.replace(/ at .*?:\d+|.* its /g, "")
  );
}

Deno.test("a lost write is warned of, unless it is tried again or the program fails", () => {
  const writing = (status, ...offsets) =>
    function* (sys, file, page) {
      for (const offset of offsets) yield* sys.write(file, page + offset, 8 - offset);
      return status;
    };
  const [full, short] = ["write:error=ENOSPC:when=1", "write:short=3:when=1"];
  assertEquals(warningsOf(full, writing(0, 0)), [
    "write to /tmp/f failed with ENOSPC and was never tried again",
  ]);
  assertEquals(warningsOf(short, writing(0, 0, 4)), [
    "write to /tmp/f wrote only 3 bytes and was never tried again",
  ]);
  assertEquals(warningsOf("write:error=EIO", writing(0, 0, 0, 0)).length, 1);
  for (
    const [rule, body] of [[full, writing(1, 0)], [full, writing(0, 0, 0)], [
      short,
      writing(0, 0, 3),
    ], [short, writing(0, 0, 0)]]
  ) {
    assertEquals(warningsOf(rule, body), []);
  }
  assertEquals(
    warningsOf(full, function* (sys, _file, page) {
      yield* sys.write(2, page, 8);
    }),
    [],
  );
});

Deno.test("so is a failed fsync or close, if the file has been written and is still there", () => {
  const calling = (...calls) =>
    function* (sys, file, page) {
      for (const call of calls) {
        yield* call === "unlink" ? sys.unlink("/tmp/f") : sys.syscall(call, file, page, 8);
      }
    };
  const rule = "fsync,close:error=EIO:when=1";
  assertMatch(
    String(warningsOf(rule, calling("write", "close"))),
    /^close of \/tmp\/f failed with EIO/,
  );
  assertMatch(String(warningsOf(rule, calling("write", "fsync"))), /^fsync of /);
  for (
    const calls of [["close"], ["write", "close", "unlink"], ["write", "fsync", "fsync", "close"]]
  ) {
    assertEquals(warningsOf(rule, calling(...calls)), []);
  }
});

scenario("writeFile fails if its close does", function* (sys) {
  yield* fails(sys, k.EIO, sys.writeFile("/tmp/f", "text"));
  assertEquals(yield* sys.readFile("/tmp/f"), "text");
}, { inject: ["close:error=EIO"] });

Deno.test("POSIX objects that are left behind are listed, but not those that were given", () => {
  const report = runChecked(function* (sys) {
    yield* sys.ftruncate(yield* sys.shm_open("/ring", k.O_CREAT | k.O_RDWR), 100);
    yield* sys.shm_open("/sem.lock", k.O_CREAT | k.O_RDWR);
    yield* sys.mq_send(yield* sys.mq_open("/jobs", k.O_CREAT | k.O_RDWR), "job");
    yield* sys.msgget(0, 0o600);
  }, { files: { "/dev/shm/given": "" } });
  assertEquals(k.explain(report).slice(1), [
    "left behind, never unlinked:\n  POSIX queue /jobs: mode 0600, 1 unread\n" +
    "  POSIX shared memory /ring: mode 0600, 100 bytes\n  named semaphore /lock: mode 0600",
  ]);
});
