// `released/version-1-injections.json` recorded this script, with errors injected into `brk`, `close`,
// `write` and every second call, and with a signal in the middle of an injected delay.

import * as k from "kernlet";

export default function* (sys) {
  yield* sys.syscall("brk", 0);
  const ends = [0, 0];
  yield* sys.pipe(ends);
  yield* sys.close(ends[0]);
  yield* sys.dup(ends[0]);
  yield* sys.writeAll(ends[1], "no signal");
  yield* sys.getuid();
  yield* sys.getuid();
  yield* sys.sigaction(k.SIGALRM, { handler: function* () {} });
  yield* sys.setitimer(k.ITIMER_REAL, { sec: 1 });
  yield* sys.getppid();
  const time = { sec: 0 };
  yield* sys.clock_gettime(k.CLOCK_MONOTONIC, time);
  yield* sys.umask(time.sec);
}
