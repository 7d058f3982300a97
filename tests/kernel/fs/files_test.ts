// Regular files, devices and descriptors.

import { assertEquals, assertObjectMatch, assertThrows } from "@std/assert";
import {
  EACCES,
  EBADF,
  EFAULT,
  EINVAL,
  EMFILE,
  ENOENT,
  ENOEXEC,
  ENOSPC,
  ESPIPE,
  F_DUPFD_CLOEXEC,
  F_GETFD,
  FD_CLOEXEC,
  O_APPEND,
  O_CLOEXEC,
  O_CREAT,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  PAGE_SIZE,
  RLIMIT_NOFILE,
  S_IFREG,
  SEEK_SET,
  UsageError,
} from "kernlet";
import { fails, idle, inChild, runChecked, scenario, succeeds } from "../../support/scenario.ts";
import { BASE, mapAt } from "../../support/memory.ts";

const CREATE = O_CREAT | O_RDWR;

scenario("a file keeps what is written, across pages, and a hole reads as zeros", function* (sys) {
  const file = yield* sys.open("/tmp/a", CREATE);
  assertEquals(yield* sys.lseek(file, 2 * PAGE_SIZE - 2, SEEK_SET), 2 * PAGE_SIZE - 2);
  yield* sys.writeAll(file, "wxyz");
  assertEquals(yield* sys.readFile("/tmp/a"), "\0".repeat(2 * PAGE_SIZE - 2) + "wxyz");
  const stat = {};
  yield* sys.fstat(file, stat);
  assertObjectMatch(stat, {
    mode: S_IFREG | 0o644,
    uid: 1000,
    size: 2 * PAGE_SIZE + 2,
    blocks: 16,
  });
});

scenario("dup and fork share a position; a second open and pread do not", function* (sys) {
  const file = yield* sys.open("data");
  yield* sys.readBytes(yield* sys.dup(file), 1);
  yield* inChild(sys, function* () {
    yield* sys.readBytes(file, 2);
  });
  yield* mapAt(sys, BASE);
  assertEquals(yield* sys.pread(file, BASE, 2, 1), 2);
  assertEquals(yield* sys.loadString(BASE), "bc");
  assertEquals(yield* sys.readAll(file), "def");
  assertEquals(yield* sys.readFile("data"), "abcdef");
}, { files: { data: "abcdef" } });

scenario("O_APPEND writes at the end, O_TRUNC empties, and a cut tail stays cut", function* (sys) {
  const file = yield* sys.open("data", O_WRONLY | O_APPEND);
  yield* sys.writeAll(file, "def");
  assertEquals(yield* sys.readFile("data"), "abcdef");
  yield* sys.ftruncate(file, 2);
  yield* sys.ftruncate(file, 4);
  assertEquals(yield* sys.readFile("data"), "ab\0\0");
  yield* sys.open("data", O_WRONLY | O_TRUNC);
  assertEquals(yield* sys.readFile("data"), "");
}, { files: { data: "abc" } });

scenario("a descriptor works only in the direction that it was opened for", function* (sys) {
  yield* mapAt(sys, BASE);
  const [reader, writer] = [yield* sys.open("data"), yield* sys.open("data", O_WRONLY)];
  yield* fails(sys, EBADF, sys.write(reader, BASE, 1));
  yield* fails(sys, EBADF, sys.read(writer, BASE, 1));
  yield* fails(sys, EINVAL, sys.ftruncate(reader, 0));
  yield* fails(sys, EFAULT, sys.read(reader, 0, 1));
  yield* fails(sys, EINVAL, sys.lseek(reader, -1, SEEK_SET));
  yield* fails(sys, ESPIPE, sys.lseek(1, 0, SEEK_SET));
  yield* succeeds(sys, sys.close(reader));
  yield* fails(sys, EBADF, sys.close(reader));
}, { files: { data: "abc" } });

scenario("an unlinked file lasts while it is open", function* (sys) {
  const file = yield* sys.open("/tmp/data");
  yield* succeeds(sys, sys.unlink("/tmp/data"));
  yield* fails(sys, ENOENT, sys.open("/tmp/data"));
  assertEquals(yield* sys.readAll(file), "abc");
}, { files: { "/tmp/data": "abc" } });

scenario("descriptors take the lowest free number, up to RLIMIT_NOFILE", function* (sys) {
  yield* sys.setrlimit(RLIMIT_NOFILE, { cur: 5, max: 5 });
  assertEquals([yield* sys.dup(1), yield* sys.dup(1)], [3, 4]);
  yield* fails(sys, EMFILE, sys.open("/dev/null"));
  yield* fails(sys, EBADF, sys.dup2(1, 5));
  yield* sys.close(3);
  yield* fails(sys, EMFILE, sys.pipe([]));
  assertEquals(yield* sys.fcntl(1, F_DUPFD_CLOEXEC, 0), 3);
  assertEquals(yield* sys.fcntl(3, F_GETFD), FD_CLOEXEC);
});

scenario("/dev/null is empty and /dev/zero is not", function* (sys) {
  assertEquals(yield* sys.writeFile("/dev/null", "gone"), 4);
  assertEquals(yield* sys.readFile("/dev/null"), "");
  assertEquals(yield* sys.readBytes(yield* sys.open("/dev/zero"), 3), new Uint8Array(3));
});

scenario("an endless writer ends in ENOSPC, and unlinking gives the room back", function* (sys) {
  const file = yield* sys.open("/tmp/big", CREATE);
  while ((yield* sys.writeAll(file, new Uint8Array(PAGE_SIZE))) > 0);
  assertEquals(sys.errno, ENOSPC);
  yield* sys.unlink("/tmp/big");
  yield* sys.close(file);
  assertEquals(yield* sys.writeFile("/tmp/small", "fits"), 4);
}, { memory: 2 ** 17 });

scenario("endless empty files end in ENOSPC", function* (sys) {
  for (let name = 0; (yield* sys.mkdir(`/tmp/${name}`)) === 0; name++);
  assertEquals(sys.errno, ENOSPC);
}, { memory: 2 ** 16 });

Deno.test("standard input reaches the program, and dup2 redirects its output", () => {
  const report = runChecked(function* (sys) {
    yield* sys.dup2(2, 1);
    yield* sys.print(yield* sys.readAll(0));
  }, { stdin: "héllo".repeat(2000) });
  assertEquals([report.stdout, report.stderr], ["", "héllo".repeat(2000) + "\n"]);
});

Deno.test("a file that cannot be put in the machine is refused by name", () => {
  const install = (files) => () => runChecked(idle, { memory: 2 ** 16, files });
  assertThrows(
    install({ big: new Uint8Array(2 ** 17) }),
    UsageError,
    "big in the machine: there is not enough memory",
  );
  assertThrows(install({ "/proc/x": "" }), UsageError, "/proc is the kernel's");
  assertThrows(install({ a: "", "a/b": "" }), UsageError, "a is not a folder");
});

Deno.test("execve keeps descriptors unless they close on exec, and passes the environment", () => {
  const report = runChecked(function* (sys) {
    yield* sys.open("/dev/null");
    yield* sys.open("/dev/null", O_CLOEXEC);
    yield* fails(sys, EACCES, sys.execve("text"));
    yield* sys.chmod("text", 0o755);
    yield* fails(sys, ENOEXEC, sys.execve("text"));
    yield* sys.chdir("/bin");
    yield* sys.execve("next", ["next"], { ...sys.env, B: "x=y" });
  }, {
    env: { A: "1" },
    files: { text: "" },
    programs: {
      *"/bin/next"(sys) {
        yield* sys.print(JSON.stringify([yield* sys.close(3), yield* sys.close(4), sys.env]));
      },
    },
  });
  assertEquals(report.stdout, '[0,-1,{"A":"1","B":"x=y"}]\n');
});

Deno.test("execve passes an argument that starts with a byte-order mark unchanged", () => {
  const { stdout } = runChecked(function* (sys) {
    yield* sys.execve("/echo", ["\ufeffx"]);
  }, {
    programs: {
      *"/echo"(sys) {
        yield* sys.print(sys.argv[0]);
      },
    },
  });
  assertEquals(stdout, "\ufeffx\n");
});
