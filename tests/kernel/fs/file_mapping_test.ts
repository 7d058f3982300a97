// mmap of files, and POSIX shared memory.

import { assertEquals, assertMatch } from "@std/assert";
import {
  EACCES,
  EFAULT,
  EINVAL,
  ENODEV,
  ENOENT,
  explain,
  MAP_FIXED,
  MAP_PRIVATE,
  MAP_SHARED,
  O_CREAT,
  O_EXCL,
  O_RDWR,
  O_WRONLY,
  PAGE_SIZE,
  PROT_READ,
  SIGBUS,
  type Sys,
} from "kernlet";
import {
  fails,
  type Helper,
  inChild,
  runChecked,
  scenario,
  succeeds,
} from "../../support/scenario.ts";
import { BASE, READ_WRITE } from "../../support/memory.ts";

const FILES = { files: { data: "abc" } };

function* mapData(sys: Sys, type: number, address = BASE): Helper<number> {
  const file = yield* sys.open("data", O_RDWR);
  assertEquals(
    yield* sys.mmap(address, 2 * PAGE_SIZE, READ_WRITE, type | MAP_FIXED, file, 0),
    address,
  );
  return file;
}

scenario("a shared mapping and the file are the same bytes", function* (sys) {
  const file = yield* mapData(sys, MAP_SHARED);
  yield* sys.writeAll(file, "X");
  yield* sys.store8(BASE + 1, 0x59);
  assertEquals([yield* sys.loadString(BASE), yield* sys.readFile("data")], ["XYc", "XYc"]);
}, FILES);

scenario("a private mapping follows the file until it is written", function* (sys) {
  const file = yield* mapData(sys, MAP_PRIVATE);
  assertEquals(yield* sys.loadString(BASE), "abc");
  yield* sys.writeAll(file, "X");
  yield* sys.store8(BASE + 2, 0x5a);
  yield* sys.writeAll(file, "Y");
  assertEquals([yield* sys.loadString(BASE), yield* sys.readFile("data")], ["XbZ", "XYc"]);
}, FILES);

for (const [name, type] of [["shared", MAP_SHARED], ["private", MAP_PRIVATE]]) {
  scenario(`a ${name} page past the end is SIGBUS, or EFAULT in a syscall`, function* (sys) {
    const file = yield* mapData(sys, type);
    const touch = function* () {
      yield* sys.store8(BASE + PAGE_SIZE, 1);
    };
    assertEquals(yield* sys.load8(BASE + PAGE_SIZE - 1), 0);
    yield* inChild(sys, touch, SIGBUS);
    yield* fails(sys, EFAULT, sys.write(1, BASE + PAGE_SIZE, 1));
    yield* sys.ftruncate(file, PAGE_SIZE + 1);
    yield* touch();
    yield* sys.ftruncate(file, PAGE_SIZE);
    yield* inChild(sys, touch, SIGBUS);
    yield* sys.ftruncate(file, PAGE_SIZE + 1);
    assertEquals(yield* sys.load8(BASE + PAGE_SIZE), 0);
  }, FILES);
}

Deno.test("a bus error is explained", () => {
  const report = runChecked(function* (sys) {
    yield* mapData(sys, MAP_SHARED);
    yield* sys.load8(BASE + PAGE_SIZE);
  }, FILES);
  assertEquals(report.status, 128 + SIGBUS);
  assertMatch(
    explain(report)[0],
    /BUS_ADRERR.*file \/data.*offset 4096 is past the file's end, at 3/s,
  );
});

scenario("a mapping can do no more than its descriptor", function* (sys) {
  const reader = yield* sys.open("data");
  yield* fails(sys, EACCES, sys.mmap(0, 1, READ_WRITE, MAP_SHARED, reader));
  yield* fails(
    sys,
    EACCES,
    sys.mprotect(yield* sys.mmap(0, 1, PROT_READ, MAP_SHARED, reader), 1, READ_WRITE),
  );
  yield* sys.store8(yield* sys.mmap(0, 1, READ_WRITE, MAP_PRIVATE, reader), 1);
  yield* fails(
    sys,
    EACCES,
    sys.mmap(0, 1, PROT_READ, MAP_PRIVATE, yield* sys.open("data", O_WRONLY)),
  );
  yield* fails(sys, ENODEV, sys.mmap(0, 1, PROT_READ, MAP_PRIVATE, yield* sys.open("/tmp")));
}, FILES);

scenario(
  "processes meet by name in POSIX shared memory, which outlives that name",
  function* (sys) {
    const file = yield* sys.shm_open("/meeting", O_CREAT | O_EXCL | O_RDWR);
    yield* sys.ftruncate(file, 2 * PAGE_SIZE);
    const view = yield* sys.mmap(0, PAGE_SIZE, READ_WRITE, MAP_SHARED, file, PAGE_SIZE);
    yield* sys.close(file);
    yield* inChild(sys, function* () {
      const whole = yield* sys.mmap(
        0,
        2 * PAGE_SIZE,
        READ_WRITE,
        MAP_SHARED,
        yield* sys.shm_open("meeting", O_RDWR),
      );
      yield* sys.store32(whole + PAGE_SIZE, 42);
    });
    yield* succeeds(sys, sys.shm_unlink("/meeting"));
    assertEquals(yield* sys.load32(view), 42);
    yield* fails(sys, ENOENT, sys.shm_open("/meeting", O_RDWR));
    yield* fails(sys, EINVAL, sys.shm_open("/a/b", O_CREAT));
  },
);
