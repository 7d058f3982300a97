import { assertEquals, assertThrows } from "@std/assert";
import {
  EFAULT,
  EINVAL,
  KernelPanic,
  PR_GET_CHILD_SUBREAPER,
  PR_GET_DUMPABLE,
  PR_GET_NAME,
  PR_GET_PDEATHSIG,
  PR_GET_TIMERSLACK,
  PR_SET_CHILD_SUBREAPER,
  PR_SET_NAME,
  PR_SET_NO_NEW_PRIVS,
  PR_SET_PDEATHSIG,
  PR_SET_TIMERSLACK,
  SA_RESTART,
  SIGCHLD,
  SIGTERM,
} from "kernlet";
import { PrctlSettings } from "../../../kernel/prctl/settings.ts";
import {
  fails,
  inChild,
  record,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../../support/scenario.ts";

function* read(sys, option) {
  const result = {};
  yield* succeeds(sys, sys.prctl(option, result));
  return result.name ?? result.value;
}

scenario("a name keeps 15 bytes, passes to a child, and goes with the program", function* (sys) {
  yield* succeeds(sys, sys.prctl(PR_SET_NAME, "ééééééé and more"));
  yield* inChild(sys, function* () {
    assertEquals(yield* read(sys, PR_GET_NAME), "ééééééé ");
  });
  yield* fails(sys, EFAULT, sys.prctl(PR_SET_NAME, 8));
  return yield* sys.execve("/bin/next", ["other"]);
}, {
  programs: {
    *"/bin/next"(sys) {
      assertEquals(yield* read(sys, PR_GET_NAME), "next");
    },
  },
});

scenario("a subreaper adopts living orphans and zombies, and hears of them", function* (sys) {
  const heard = yield* record(sys, SIGCHLD, SA_RESTART);
  yield* succeeds(sys, sys.prctl(PR_SET_CHILD_SUBREAPER, 1));
  const [self, orphans] = [yield* sys.getpid(), []];
  yield* inChild(sys, function* () {
    assertEquals(yield* read(sys, PR_GET_CHILD_SUBREAPER), 0);
    orphans.push(
      yield* sys.fork(function* () {
        yield* sys.exit(5);
      }),
    );
    orphans.push(
      yield* sys.fork(function* () {
        yield* sys.sleep(1000);
        return yield* sys.getppid();
      }),
    );
    yield* sys.sleep(1);
  });
  assertEquals([yield* statusOf(sys, orphans[0]), yield* statusOf(sys, orphans[1])], [
    5 << 8,
    self << 8,
  ]);
  // The first was heard by their own parent, which inherited the handler.
  assertEquals(heard.slice(1).map(({ pid }) => pid), orphans);
});

/** The status of a grandchild that asks for SIGTERM, does `then`, and is orphaned. */
function* fateOfOrphan(sys, then) {
  yield* sys.prctl(PR_SET_CHILD_SUBREAPER, 1);
  let orphan;
  yield* inChild(sys, function* () {
    orphan = yield* sys.fork(function* () {
      yield* succeeds(sys, sys.prctl(PR_SET_PDEATHSIG, SIGTERM));
      assertEquals(yield* read(sys, PR_GET_PDEATHSIG), SIGTERM);
      yield* then();
      yield* sys.sleep(1000);
    });
    yield* sys.sleep(1);
  });
  return yield* statusOf(sys, orphan);
}

const programs = {
  *"/bin/nap"(sys) {
    yield* sys.sleep(1000);
  },
  *"/bin/whoami"(sys) {
    return (yield* sys.geteuid()) + 100 * (yield* sys.prctl(PR_GET_DUMPABLE));
  },
};

scenario("the parent-death signal outlasts execve, but not a change of user", function* (sys) {
  assertEquals(yield* fateOfOrphan(sys, () => sys.getpid()), SIGTERM);
  assertEquals(yield* fateOfOrphan(sys, () => sys.execve("/bin/nap")), SIGTERM);
  assertEquals(yield* fateOfOrphan(sys, () => sys.prctl(PR_SET_PDEATHSIG, 0)), 0);
  assertEquals(yield* fateOfOrphan(sys, () => sys.setuid(7)), 0);
  yield* sys.chmod("/bin/nap", 0o4755);
  yield* sys.setuid(7);
  assertEquals(yield* fateOfOrphan(sys, () => sys.execve("/bin/nap")), 0);
  yield* fails(sys, EINVAL, sys.prctl(PR_SET_PDEATHSIG, 65));
}, { uid: 0, programs });

scenario("no_new_privs disarms set-id programs, which are otherwise not dumpable", function* (sys) {
  yield* sys.chmod("/bin/whoami", 0o4755);
  assertEquals(yield* sys.prctl(PR_GET_DUMPABLE), 1);
  yield* sys.setuid(7);
  assertEquals(yield* sys.prctl(PR_GET_DUMPABLE), 0);
  const run = function* () {
    yield* sys.execve("/bin/whoami");
  };
  yield* inChild(sys, run, 0);
  yield* succeeds(sys, sys.prctl(PR_SET_NO_NEW_PRIVS, 1));
  yield* fails(sys, EINVAL, sys.prctl(PR_SET_NO_NEW_PRIVS, 0));
  yield* inChild(sys, run, 107 << 8);
}, { uid: 0, programs });

scenario("a slack of 0 goes back to what the parent had", function* (sys) {
  assertEquals(yield* sys.prctl(PR_GET_TIMERSLACK), 50_000);
  yield* sys.prctl(PR_SET_TIMERSLACK, 70);
  yield* inChild(sys, function* () {
    yield* sys.prctl(PR_SET_TIMERSLACK, 5);
    yield* sys.prctl(PR_SET_TIMERSLACK, 0);
    assertEquals(yield* sys.prctl(PR_GET_TIMERSLACK), 70);
  });
});

Deno.test("the check notices settings that outlive their thread", () => {
  const { prototype } = PrctlSettings;
  const { endThread } = prototype;
  prototype.endThread = () => {};
  try {
    assertThrows(
      () =>
        runChecked(function* (sys) {
          yield* sys.prctl(PR_SET_PDEATHSIG, SIGTERM);
        }),
      KernelPanic,
      "prctl keeps its settings",
    );
  } finally {
    prototype.endThread = endThread;
  }
});
