// The descriptors, threads and mappings in /proc/PID, and the devices that lead there.

import { assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import {
  CLOCK_MONOTONIC,
  EACCES,
  EINVAL,
  ENOSPC,
  ENXIO,
  EPOLL_CTL_ADD,
  EPOLLIN,
  O_CREAT,
  O_RDWR,
} from "kernlet";
import { mapAt, page, READ_WRITE, SHARED } from "../../support/memory.ts";
import { fails, inChild, runChecked, scenario, statusOf } from "../../support/scenario.ts";

scenario("/proc/PID/fd follows a file through a rename and past its removal", function* (sys) {
  const file = yield* sys.open("/tmp/old", O_RDWR | O_CREAT);
  yield* sys.writeAll(file, "kept");
  yield* sys.pipe([]);
  yield* sys.memfd_create("name");
  assertEquals(yield* sys.readdir("/dev/fd"), ["0", "1", "2", "3", "4", "5", "6", "7"]);
  assertMatch(yield* sys.readlink("/proc/self/fd/4"), /^pipe:\[\d+\]$/);
  assertEquals(yield* sys.readlink("/proc/self/fd/6"), "/memfd:name (deleted)");
  yield* sys.rename("/tmp/old", "/tmp/new");
  assertEquals(yield* sys.readlink("/proc/self/fd/3"), "/tmp/new");
  yield* sys.unlink("/tmp/new");
  assertMatch(yield* sys.readlink("/proc/self/fd/3"), / \(deleted\)$/);
  assertEquals(yield* sys.readFile("/proc/self/fd/3"), "kept");
});

scenario("an epoll or a timer that refuses to be opened again goes on working", function* (sys) {
  const [epoll, timer] = [yield* sys.epoll_create(), yield* sys.timerfd_create(CLOCK_MONOTONIC)];
  yield* sys.timerfd_settime(timer, 0, { sec: 1 });
  yield* sys.epoll_ctl(epoll, EPOLL_CTL_ADD, timer, { events: EPOLLIN });
  for (const descriptor of [epoll, timer]) {
    yield* fails(sys, ENXIO, sys.open(`/dev/fd/${descriptor}`));
  }
  assertEquals(yield* sys.epoll_wait(epoll, [], 1, -1), 1);
});

scenario("another user cannot reach a process's descriptors or working folder", function* (sys) {
  yield* inChild(sys, function* (sys) {
    yield* sys.setuid(1000);
    yield* fails(sys, EACCES, sys.open("/proc/2/fd/1"));
    yield* fails(sys, EACCES, sys.chdir("/proc/2/cwd"));
    assertEquals(yield* sys.writeFile("/dev/stdout", "its own"), 7);
  });
}, { uid: 0 });

Deno.test("/dev/stdin, /dev/stdout and /dev/stderr are the process's own streams", () => {
  const { stdout, stderr } = runChecked(function* (sys) {
    yield* sys.writeFile("/dev/stdout", yield* sys.readFile("/dev/stdin"));
    yield* sys.writeFile("/dev/stderr", "error");
  }, { stdin: "input" });
  assertEquals([stdout, stderr], ["input", "error"]);
});

Deno.test("/dev/urandom follows the seed, and /dev/full takes nothing", () => {
  const draw = (seed) =>
    runChecked(function* (sys) {
      yield* fails(sys, ENOSPC, sys.writeFile("/dev/full", "x"));
      yield* sys.print(yield* sys.readBytes(yield* sys.open("/dev/urandom"), 16));
    }, { seed }).stdout;
  assertEquals(draw(1), draw(1));
  assertNotEquals(draw(1), draw(2));
});

scenario("cmdline, comm and task describe the process", function* (sys) {
  assertEquals(yield* sys.readFile("/proc/self/cmdline"), "script\0");
  assertEquals(yield* sys.readdir("/proc/self/task"), ["2"]);
  assertEquals(yield* sys.readFile("/proc/thread-self/comm"), "script\n");
});

scenario("smaps divides a shared page among those who map it", function* (sys) {
  yield* mapAt(sys, page(0), 3, READ_WRITE, SHARED);
  yield* sys.store16(page(1) - 1, 1);
  yield* sys.fork(function* (sys) {
    yield* sys.load8(page(0));
    yield* sys.sleep(2);
  });
  yield* sys.sleep(1);
  const [first] = (yield* sys.readFile("/proc/self/smaps")).match(/^[^]*?VmFlags.*/);
  const kilobytes = (name) => Number(first.match(new RegExp(`^${name}: +(\\d+) kB`, "m"))[1]);
  assertEquals(
    ["Size", "Rss", "Pss", "Shared_Dirty", "Private_Dirty", "Anonymous"].map(kilobytes),
    [12, 8, 6, 4, 4, 0],
  );
  assertMatch(first, /VmFlags: rd wr sh mr mw me ms $/);
});

scenario("/proc/stat counts a sleep as idle time, and pid_max binds fork", function* (sys) {
  yield* sys.sleep(2005);
  assertMatch(yield* sys.readFile("/proc/stat"), /^cpu {2}0 0 0 200 0/);
  yield* fails(sys, EINVAL, sys.writeFile("/proc/sys/kernel/pid_max", "300"));
  yield* sys.writeFile("/proc/sys/kernel/pid_max", "301");
  let highest = 0;
  for (let count = 0; count < 310; count++) {
    const child = yield* sys.fork(function* () {});
    highest = Math.max(highest, child);
    yield* statusOf(sys, child);
  }
  assertEquals(highest, 300);
}, { uid: 0, checkEverySyscall: false });
