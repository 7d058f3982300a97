import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";

const points = (result) => result.rows.map(({ point }) => point.replace(/:pid=2|error=/g, ""));

Deno.test("only errors that a correct call can meet are injected", () => {
  const result = k.sweep(function* (sys) {
    const set = yield* sys.semget(7, 1, k.IPC_CREAT | 0o600);
    yield* sys.semget(7, 1, k.IPC_CREAT);
    yield* sys.semop(set, [{ num: 0, op: +3 }]);
    yield* sys.semop(set, [{ num: 0, op: -1, flags: k.IPC_NOWAIT | k.SEM_UNDO }]);
    yield* sys.semop(set, [{ num: 0, op: -1, flags: k.SEM_UNDO }]);
    yield* sys.waitpid(-1, 0, k.WNOHANG);
    yield* sys.semctl(set, 0, k.IPC_RMID);
  });
  assertEquals(points(result), [
    "semget:ENOMEM:when=1",
    "semget:ENOSPC:when=1",
    "semop:ENOMEM:when=2",
    "semop:EINTR:when=3",
  ]);
  assertEquals(result.rows[3].location.line - result.rows[0].location.line, 4);
});

Deno.test("what the clean run leaves behind or kills is no finding", () => {
  const { findings } = k.sweep(function* (sys) {
    yield* sys.msgget(0, 0o600);
    yield* sys.fork(function* () {
      yield* sys.load8(0);
    });
    yield* sys.print("done");
  }, { faults: ["errors", "frames", "kills"] });
  assertEquals(findings, []);
});

Deno.test("a leak that follows another process's death is a finding", () => {
  const { rows } = k.sweep(function* (sys) {
    const id = yield* sys.msgget(0, 0o600);
    const ending = { status: 0 };
    yield* sys.waitpid(
      yield* sys.fork(function* () {
        yield* sys.getpid();
      }),
      ending,
    );
    if (ending.status === 0) yield* sys.msgctl(id, k.IPC_RMID);
  }, { faults: ["kills"] });
  assertEquals(rows.filter(({ finding }) => finding).map(({ point }) => point), [
    "getpid:signal=SIGKILL:when=1:pid=3",
  ]);
});

Deno.test("a program that fails with no fault is reported as that", () => {
  const result = k.sweep(function* (sys) {
    yield* sys.print("about to fault");
    yield* sys.load8(0);
  });
  assertEquals([points(result), result.findings.length, result.complete], [["no fault"], 1, false]);
});

Deno.test("shards split the points between them", () => {
  const { script } = PROGRAMS["lock-order"];
  const parts = [1, 2, 3].flatMap((index) =>
    points(k.sweep(script, { shard: { index, count: 3 } }))
  );
  assertEquals(parts.sort(), points(k.sweep(script)).sort());
});

const mapPage = (sys) =>
  sys.mmap(0, 4096, k.PROT_READ | k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
const summaries = ({ findings }) => findings.map(({ summary, count }) => `${count} ${summary}`);

for (
  const [summary, end] of [
    ["the program ends with status 3", (sys) => sys.exit(3)],
    ["the program is killed by SIGTERM", (sys) => sys.kill(2, k.SIGTERM)],
  ]
) {
  Deno.test(`it is said that ${summary} with no fault, and the sweep goes on`, () => {
    const result = k.sweep(function* (sys) {
      yield* sys.dup(0);
      yield* end(sys);
    });
    assertEquals([points(result), summaries(result)], [["no fault", "dup:EMFILE:when=1"], [
      `1 ${summary}`,
    ]]);
  });
}

Deno.test("so is a companion's failure, and a child's crash is warned of", () => {
  const alongside = { programs: { "/other": PROGRAMS.false.script }, alongside: [["/other"]] };
  assertEquals(summaries(k.sweep(PROGRAMS.true.script, alongside)), [
    "1 /other ends with status 1",
  ]);
  function* losesChild(sys) {
    yield* sys.fork(function* () {
      yield* sys.load8(0);
    });
  }
  assertEquals(k.sweep(losesChild).warnings, [
    "pid 3 is killed by SIGSEGV with no fault too, so that is no finding",
  ]);
  assertEquals(points(k.sweep(losesChild, { strict: true }))[0], "no fault");
});

Deno.test("a status that the user's own rule causes is no failure", () => {
  const result = k.sweep(function* (sys) {
    if ((yield* mapPage(sys)) === -1) return (yield* sys.dup(0), 1);
  }, { inject: ["mmap:error=ENOMEM"] });
  assertEquals([points(result), result.findings], [
    ["mmap:ENOMEM:when=1", "dup:EMFILE:when=1"],
    [],
  ]);
});

Deno.test("a long program that only repeats itself is not called endless", () => {
  const result = k.sweep(function* (sys) {
    for (let lap = 0; lap < 1_050_000; lap++) yield* sys.getpid();
  });
  assertEquals([result.findings, result.complete], [[], true]);
});

Deno.test("points with one cause are one finding, and other causes are others", () => {
  const result = k.sweep(function* (sys) {
    for (let lap = 0; lap < 5; lap++) {
      const page = yield* mapPage(sys);
      if (lap % 2) yield* sys.store8(page + lap, 1);
      else yield* sys.load8(page + lap);
    }
    const one = yield* mapPage(sys);
    const other = yield* mapPage(sys);
    yield* sys.store8(one, yield* sys.load8(other));
    const need = (result) => assert(result >= 0);
    need(yield* sys.dup(0));
    need(yield* sys.dup(1));
  });
  assertEquals(result.findings.map(({ count }) => count), [5, 1, 1, 2]);
  assertEquals(result.rows.map(({ finding }) => result.findings.indexOf(finding)), [
    0,
    0,
    0,
    0,
    0,
    1,
    2,
    3,
    3,
  ]);
  assertEquals(result.findings[0].recording.inject, [result.rows[0].point]);
});

Deno.test("the error paths that forget one object are one finding", () => {
  const result = k.sweep(function* (sys) {
    if ((yield* sys.mq_open("/q", k.O_CREAT | k.O_RDWR)) === -1) return 1;
    if ((yield* mapPage(sys)) === -1) return 1;
    if ((yield* sys.dup(0)) === -1) return 1;
    yield* sys.mq_unlink("/q");
  }, { faults: ["errors", "kills"] });
  assertEquals(summaries(result), ["2 POSIX queue /q is left behind"]);
});

Deno.test("what is always left behind is no leak, even if its name has another pid in it", () => {
  const result = k.sweep(function* (sys) {
    function* leave() {
      yield* sys.shm_open(`/of-${yield* sys.getpid()}`, k.O_CREAT | k.O_RDWR);
    }
    if ((yield* sys.fork(leave)) === -1) yield* leave();
  });
  assertEquals([result.rows.length > 2, result.findings], [true, []]);
});

function* twoLoops(sys) {
  for (let lap = 0; lap < 700; lap++) yield* sys.close(yield* sys.dup(0));
  yield* sys.dup(0);
  for (let lap = 0; lap < Number(sys.argv[1]); lap++) yield* sys.close(yield* sys.dup(0));
}

Deno.test("past 1,000 points, each call site has its first, its last and a seeded sample", () => {
  const laps = (options) =>
    points(k.sweep(twoLoops, { argv: ["loops", "300"], every: false, ...options })).map((point) =>
      Number(point.split("=")[1])
    );
  const tried = laps({});
  assertEquals([tried.length, tried], [25, tried.toSorted((one, other) => one - other)]);
  assertEquals([...tried.slice(0, 3), ...tried.slice(11, 16), tried.at(-1)], [
    1,
    2,
    3,
    700,
    701,
    702,
    703,
    704,
    1001,
  ]);
  assert(tried[10] > 350 && tried[3] < 350, "the sample is spread out");
  assertEquals(laps({}), tried);
  assert(String(laps({ seed: 1 })) !== String(tried));
  const { complete, notSearched } = k.sweep(twoLoops, { argv: ["loops", "300"], every: false });
  assertEquals(complete, false);
  assertMatch(notSearched[0], /^976 more points/);
});

Deno.test("up to 1,000 points all are tried, and in the library any number are", () => {
  const shard = { index: 1, count: 50 };
  const few = k.sweep(twoLoops, { argv: ["loops", "299"], every: false, shard });
  const many = k.sweep(twoLoops, { argv: ["loops", "399"], shard });
  assertEquals([few.rows.length, few.complete, many.rows.length, many.complete], [
    20,
    true,
    22,
    true,
  ]);
});

Deno.test("depth 2 tries each point that comes after a handled fault", () => {
  const result = k.sweep(function* (sys) {
    if ((yield* sys.dup(0)) === -1) yield* mapPage(sys);
    yield* sys.dup(1);
  }, { depth: 2 });
  assertEquals(points(result), [
    "dup:EMFILE:when=1",
    "dup:EMFILE:when=2",
    "dup:EMFILE:when=1 and mmap:ENOMEM:when=1",
    "dup:EMFILE:when=1 and dup:EMFILE:when=2",
  ]);
});

Deno.test("a transfer is short, and a file fails, only where Linux's could", () => {
  const pointsOf = (body) =>
    points(k.sweep(function* (sys) {
      const [page, ends] = [yield* sys.mmap(0, 16384, 3, 0x22), [0, 0]];
      yield* body(sys, page, ends);
    })).filter((point) =>
      /^(p?read|p?write|close|fsync|send|recv).*:(short|EIO|ENOSPC)/.test(point)
    )
      .map((point) => point.replace(/:when=\d+/, "")).join(" ");
  const onFile = (path, isSynced) =>
    function* (sys, page) {
      const file = yield* sys.open(path, k.O_CREAT | k.O_RDWR);
      yield* sys.write(file, page, 10);
      yield* sys.syscall("pread64", file, page, 10, 0);
      if (isSynced) yield* sys.syscall("fsync", file);
      yield* sys.close(file);
    };
  const writing = "write:ENOSPC write:EIO write:short=5";
  assertEquals(pointsOf(onFile("/tmp/f", false)), `${writing} close:EIO close:ENOSPC`);
  assertEquals(pointsOf(onFile("/tmp/f", true)), `${writing} fsync:EIO fsync:ENOSPC`);
  assertEquals(pointsOf(onFile("/dev/shm/f", true)), "write:ENOSPC write:short=5");
  assertEquals(pointsOf(onFile("/dev/null", false)), "");

  const through = (make, ...sizes) =>
    function* (sys, page, ends) {
      yield* make(sys, ends);
      for (const size of sizes) yield* sys.write(ends[1], page, size);
      yield* sys.read(ends[0], page, 16384);
    };
  const pipe = (sys, ends) => sys.pipe(ends);
  const pair = (type) => (sys, ends) => sys.socketpair(k.AF_UNIX, type, 0, ends);
  assertEquals(pointsOf(through(pipe, 4096)), "");
  assertEquals(pointsOf(through(pipe, 4, 100)), "read:short=4");
  assertEquals(pointsOf(through(pipe, 8192)), "write:short=4096 read:short=4096");
  assertEquals(pointsOf(through(pair(k.SOCK_STREAM), 10)), "write:short=5 read:short=5");
  assertEquals(pointsOf(through(pair(k.SOCK_STREAM), 1)), "");
  assertEquals(pointsOf(through(pair(k.SOCK_DGRAM), 10)), "");
});

Deno.test("shuffled addresses expose a stored pointer, to both kinds of campaign", () => {
  function* writer(sys) {
    const page = yield* sys.shmat(yield* sys.shmget(1, 8, k.IPC_CREAT | 0o600));
    yield* sys.store64(page, BigInt(page));
    yield* sys.execve("/reader");
  }
  function* checks(sys) {
    const page = yield* sys.shmat(yield* sys.shmget(1, 8, 0));
    return Number(yield* sys.load64(page)) === page ? 0 : 1;
  }
  const options = { programs: { "/reader": checks }, faults: ["addresses"] };
  const result = k.sweep(writer, options);
  assertEquals([points(result), summaries(result)], [["--shuffle-addresses"], [
    "1 the program ends with status 1",
  ]]);
  for (const finding of [result.findings[0], k.explore(writer, options).finding]) {
    assertMatch(
      k.explainFinding(finding)[0],
      /^the program ends with status 1 with --shuffle-addresses/,
    );
    assertEquals(k.replay(finding.recording, writer, options).status, 1);
  }
});

Deno.test("an unknown kind of fault is refused", () => {
  assertThrows(
    () => k.sweep(twoLoops, { faults: ["kill"] }),
    k.UsageError,
    'unknown kind of fault "kill"',
  );
});
