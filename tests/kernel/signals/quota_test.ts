// RLIMIT_SIGPENDING counts the queued signals of a user, in all of that user's processes.

import * as k from "kernlet";
import { fails, idle, inChild, scenario, succeeds } from "../../support/scenario.ts";

function* raise(sys) {
  return yield* sys.syscall("tkill", yield* sys.getpid(), k.SIGRTMIN);
}

scenario("queued signals count against their user until taken or dropped", function* (sys) {
  yield* sys.setrlimit(k.RLIMIT_SIGPENDING, { cur: 2, max: 2 });
  yield* sys.sigprocmask(k.SIG_BLOCK, [k.SIGRTMIN, k.SIGUSR1]);
  const child = yield* sys.fork(idle);
  yield* succeeds(sys, sys.kill(child, k.SIGUSR1));
  yield* succeeds(sys, raise(sys));
  yield* fails(sys, k.EAGAIN, raise(sys));
  yield* inChild(sys, function* () {
    yield* sys.setuid(1000);
    yield* succeeds(sys, raise(sys));
  });

  yield* sys.kill(child, k.SIGKILL);
  yield* sys.waitpid(child);
  yield* succeeds(sys, raise(sys));
  yield* fails(sys, k.EAGAIN, raise(sys));
  yield* sys.sigaction(k.SIGRTMIN, { handler: k.SIG_IGN });
  yield* succeeds(sys, raise(sys));
}, { uid: 0 });
