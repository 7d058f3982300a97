// `released/version-1-differences.json` recorded this script. It meets what has changed since.

import * as k from "kernlet";

export default function* (sys) {
  const page = yield* sys.mmap(0, 2 * k.PAGE_SIZE, k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
  const file = yield* sys.open("/tmp/file", k.O_CREAT | k.O_RDWR);
  yield* sys.sleep(1500);
  yield* sys.read(file, page, 1);
  yield* sys.fstat(file, {});
  yield* sys.ftok("/tmp/file", 1);
  yield* sys.readFile("/proc/self/status");

  yield* sys.pipe([], k.O_DIRECT);
  yield* sys.clock_gettime(-6, {});
  yield* sys.syscall("clock_getres", 11, 0);
  yield* sys.waitpid(-1, 0, 2 ** 31);

  yield* sys.storeBytes(
    page,
    new Uint8Array(BigUint64Array.from([page + 64, 2, page + 99, 3], BigInt).buffer),
  );
  yield* sys.syscall("readv", 0, page, 2);
  yield* sys.read(0, page + k.PAGE_SIZE - 1, 5);

  for (const signals of [[k.SIGTERM], [k.SIGSTOP, k.SIGCONT, k.SIGSTOP, k.SIGKILL]]) {
    const child = yield* sys.fork(function* () {
      yield* sys.pause();
    });
    for (const signal of signals) {
      yield* sys.kill(child, signal);
      yield* sys.waitpid(child, {}, k.WUNTRACED | k.WCONTINUED);
    }
  }
}
