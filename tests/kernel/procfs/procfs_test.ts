// The kernel's own files in /proc.

import { assertEquals, assertMatch } from "@std/assert";
import {
  EACCES,
  EBUSY,
  ENOENT,
  IPC_CREAT,
  MAP_SHARED,
  O_CREAT,
  O_RDWR,
  PAGE_SIZE,
  PROT_READ,
  SHM_RDONLY,
  SIGINT,
  SIGKILL,
  SIGSTOP,
} from "kernlet";
import { fails, idle, record, scenario } from "../../support/scenario.ts";
import { BASE, mapAt, READ_WRITE } from "../../support/memory.ts";

scenario("maps shows each mapping's range, rights, offset and file", function* (sys) {
  yield* mapAt(sys, BASE, 2, PROT_READ);
  yield* sys.mmap(2 * BASE, 1, READ_WRITE, MAP_SHARED, yield* sys.open("data", O_RDWR), PAGE_SIZE);
  yield* sys.shmat(yield* sys.shmget(0xabc, 1, IPC_CREAT | 0o600), 3 * BASE, SHM_RDONLY);
  const [anonymous, file, segment, stack] = (yield* sys.readFile("/proc/self/maps")).split("\n");
  assertEquals(anonymous, "40000000-40002000 r--p 00000000 00:00 0 ");
  assertMatch(file, /^80000000-80001000 rw-s 00001000 00:01 \d+ +\/data$/);
  assertMatch(segment, /^c0000000-c0001000 r--s 00000000 00:01 0 +\/SYSV00000abc \(deleted\)$/);
  assertEquals(stack.indexOf("[stack]"), 73);
}, { files: { data: "" } });

scenario("stat follows a process through its states", function* (sys) {
  const child = yield* sys.fork(idle);
  const fields = function* () {
    return (yield* sys.readFile(`/proc/${child}/stat`)).split(" ");
  };
  let states = "";
  for (const signal of [0, SIGSTOP, SIGKILL]) {
    yield* sys.kill(child, signal);
    states += (yield* fields())[2];
    yield* sys.sleep(1);
    states += (yield* fields())[2];
  }
  assertEquals(states, "RSRTRZ");
  assertEquals((yield* fields()).length, 52);
  yield* sys.waitpid(child);
  yield* fails(sys, ENOENT, sys.open(`/proc/${child}/stat`));
});

scenario("status shows ids and signal sets", function* (sys) {
  yield* record(sys, SIGINT);
  const status = yield* sys.readFile("/proc/2/status");
  assertMatch(status, /^PPid:\t1\nUid:\t7\t7\t7\t7$/m);
  assertMatch(status, /^SigCgt:\t0000000000000002$/m);
}, { uid: 7 });

scenario("meminfo counts the frames that are touched", function* (sys) {
  const available = function* () {
    return Number(/^MemAvailable: +(\d+) kB$/m.exec(yield* sys.readFile("/proc/meminfo"))[1]);
  };
  yield* mapAt(sys, BASE, 11);
  yield* sys.store8(BASE, 1);
  yield* available();
  const before = yield* available();
  yield* sys.storeBytes(BASE, new Uint8Array(11 * PAGE_SIZE));
  assertEquals(before - (yield* available()), 40);
});

scenario("not even root can add to /proc or take from it", function* (sys) {
  yield* fails(sys, ENOENT, sys.open("/proc/new", O_CREAT));
  yield* fails(sys, EACCES, sys.unlink("/proc/meminfo"));
  yield* fails(sys, EBUSY, sys.rmdir("/proc"));
}, { uid: 0 });

scenario("a folder that is kept open does not lead to a program that has gone", function* (sys) {
  const child = yield* sys.fork(function* () {
    yield* sys.execve("/tmp/idle");
  });
  yield* sys.sleep(1);
  yield* sys.unlink("/tmp/idle");
  yield* sys.chdir(`/proc/${child}`);
  assertEquals(yield* sys.readFile("exe"), "");
  yield* sys.kill(child, SIGKILL);
  yield* sys.waitpid(child);
  yield* fails(sys, ENOENT, sys.open("exe"));
}, { programs: { "/tmp/idle": idle } });
