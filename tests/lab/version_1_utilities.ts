// The script of released/version-1-utilities.json, which runs the ipcs and ipcrm of its day.

import { IPC_CREAT, type Sys } from "kernlet";

export default function* (sys: Sys) {
  yield* sys.shmget(0x10, 5000, IPC_CREAT | 0o640);
  yield* sys.semget(0x20, 3, IPC_CREAT | 0o600);
  yield* sys.print(yield* sys.readdir("/bin"));
  yield* sys.print(yield* sys.readFile("/proc/meminfo"));
  for (const command of ["ipcs", "ipcrm -M 0x10 -s 0 -q 9", "ipcrm", "ls"]) {
    const argv = command.split(" ");
    const child = yield* sys.fork(function* () {
      yield* sys.execve(`/bin/${argv[0]}`, argv);
    });
    yield* sys.waitpid(child);
  }
}
