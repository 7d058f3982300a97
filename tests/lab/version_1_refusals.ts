// `released/version-1-refusals.json` recorded this script. It asks for what version 1 did not have.

import * as k from "kernlet";

export default function* (sys) {
  const map = (flags) => sys.mmap(0, 4096, k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS | flags);
  const page = yield* map(0);
  for (const flag of [k.MAP_GROWSDOWN, k.MAP_LOCKED]) yield* map(flag);
  for (let advice = 8; advice < 26; advice++) yield* sys.syscall("madvise", page, 0, advice);
  for (let command = 5; command < 14; command++) {
    if (command !== 9) yield* sys.syscall("futex", page, command, 1, 0, page + 4, 1);
  }
  for (const name of ["mremap", "linkat", "socket", "memfd_create", "epoll_create1", "listxattr"]) {
    yield* sys.syscall(name, 1, 1, 0);
  }
  for (let resource = 0; resource < 16; resource++) yield* sys.getrlimit(resource, {});

  yield* sys.writeFile("/tmp/file", "#!/bin/share\n");
  yield* sys.chmod("/tmp/file", 0o755);
  yield* sys.execve("/tmp/file");
  const file = yield* sys.open("/tmp/file", k.O_RDWR);
  yield* sys.fstat(file, {});
  for (const command of [5, 6, 37, 1027, 1028, 1032, 1034]) yield* sys.fcntl(file, command, page);
  for (const whence of [3, 4]) yield* sys.lseek(file, 0, whence);
  for (const flags of [k.O_PATH, k.O_TMPFILE | k.O_RDWR]) yield* sys.open("/tmp", flags);

  for (const folder of ["/dev", "/proc", "/proc/self", "/proc/sys", "/proc/sys/kernel"]) {
    yield* sys.readdir(folder);
  }
  yield* sys.sleep(50);
  yield* sys.waitpid(
    yield* sys.fork(function* () {
      for (const name of ["self/stat", "self/status", "self/maps", "meminfo", "self/cmdline"]) {
        yield* sys.readFile(`/proc/${name}`);
      }
    }),
  );

  // A write to one pipe woke those who polled another, which changed the order in which they ran.
  const pipes = [[], []];
  for (const ends of pipes) {
    yield* sys.pipe(ends);
    yield* sys.fork(function* () {
      yield* sys.ppoll([{ fd: ends[0], events: k.POLLIN }]);
      yield* sys.getpid();
    });
  }
  yield* sys.sleep(1);
  for (const [, writer] of pipes.reverse()) yield* sys.writeAll(writer, "x");
}
