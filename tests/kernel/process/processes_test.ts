// fork, exec, exit and wait4.

import { assertEquals, assertStringIncludes } from "@std/assert";
import {
  E2BIG,
  EBADF,
  ECHILD,
  EFAULT,
  EINVAL,
  ENAMETOOLONG,
  ESRCH,
  Machine,
  type Script,
  SIG_BLOCK,
  SIG_IGN,
  SIGABRT,
  SIGINT,
  SIGKILL,
  SIGUSR1,
  SIGUSR2,
  WEXITSTATUS,
  WNOHANG,
} from "kernlet";
import { BASE, mapAt, page } from "../../support/memory.ts";
import {
  fails,
  idle,
  inChild,
  record,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../../support/scenario.ts";

function exitWith(status: number): Script {
  return function* (sys) {
    yield* sys.exit(status);
  };
}

scenario("the program is pid 2 under init, and its children know it", function* (sys) {
  assertEquals([yield* sys.getpid(), yield* sys.getppid()], [2, 1]);
  yield* inChild(sys, function* (sys) {
    assertEquals([yield* sys.getpid(), yield* sys.getppid()], [3, 2]);
  });
});

scenario("wait4 reports the low byte of an exit status, once", function* (sys) {
  const child = yield* sys.fork(exitWith(0x1ff));
  assertEquals(yield* statusOf(sys, child), 0xff00);
  yield* fails(sys, ECHILD, sys.waitpid(child));
});

scenario("wait4 waits for the child that it names, or for any", function* (sys) {
  const [first, second] = [yield* sys.fork(exitWith(1)), yield* sys.fork(exitWith(2))];
  assertEquals(yield* sys.waitpid(-1, 0, WNOHANG), 0);
  assertEquals([yield* sys.waitpid(second), yield* sys.waitpid(-1)], [second, first]);
  yield* fails(sys, ECHILD, sys.waitpid(-1, 0, WNOHANG));
});

scenario("wait4 refuses a stranger, an unknown option and a bad pointer", function* (sys) {
  const child = yield* sys.fork(exitWith(0));
  yield* fails(sys, ECHILD, sys.waitpid(2));
  yield* fails(sys, EINVAL, sys.waitpid(child, 0, 0x100));
  yield* fails(sys, EFAULT, sys.waitpid(child, BASE));
});

scenario("a zombie keeps its pid until it is waited for", function* (sys) {
  const child = yield* sys.fork(exitWith(3));
  yield* sys.sleep(1);
  yield* succeeds(sys, sys.kill(child, SIGKILL));
  assertEquals(WEXITSTATUS(yield* statusOf(sys, child)), 3);
  yield* fails(sys, ESRCH, sys.kill(child, 0));
});

scenario("init adopts orphans and reaps them", function* (sys) {
  const orphans: number[] = [];
  yield* inChild(sys, function* (sys) {
    orphans.push(yield* sys.fork(exitWith(0)));
    yield* sys.sleep(1);
    const survivor = yield* sys.fork(function* (sys) {
      assertEquals(yield* sys.getppid(), 1);
    });
    orphans.push(survivor);
  });
  yield* fails(sys, ECHILD, sys.waitpid(-1));
  yield* sys.sleep(1);
  for (const orphan of orphans) yield* fails(sys, ESRCH, sys.kill(orphan, 0));
});

Deno.test("the run lasts until every process ends, and has the first one's status", () => {
  const report = runChecked(function* (sys) {
    yield* sys.fork(function* (sys) {
      yield* sys.sleep(1000);
      yield* sys.print("late");
      return 9;
    });
    return 4;
  });
  assertEquals([report.outcome, report.status, report.stdout], ["exited", 4, "late\n"]);
});

scenario("each process has its own errno", function* (sys) {
  yield* sys.shmdt(0);
  yield* inChild(sys, function* (sys) {
    yield* fails(sys, ECHILD, sys.waitpid(-1));
  });
  assertEquals(sys.errno, EINVAL);
});

scenario("exec keeps the pid, the mask and ignored signals, and drops handlers", function* (sys) {
  yield* record(sys, SIGUSR1);
  yield* sys.sigaction(SIGUSR2, { handler: SIG_IGN });
  yield* sys.sigprocmask(SIG_BLOCK, [SIGINT]);
  yield* inChild(sys, function* (sys) {
    yield* sys.execve("/next", ["next", "é", ""]);
  }, SIGUSR1);
}, {
  programs: {
    *"/next"(sys) {
      assertEquals([sys.argv, yield* sys.getpid()], [["next", "é", ""], 3]);
      for (const signal of [SIGINT, SIGUSR2, SIGUSR1]) yield* sys.kill(3, signal);
    },
  },
});

scenario("execve refuses bad pointers, and a path or arguments too long", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* sys.storeString(BASE, "/idle");
  yield* fails(sys, EFAULT, sys.syscall("execve", 0, 0));
  yield* fails(sys, EFAULT, sys.syscall("execve", BASE, page(1)));
  yield* fails(sys, ENAMETOOLONG, sys.execve("x".repeat(5000)));
  yield* fails(sys, E2BIG, sys.execve("/idle", ["x".repeat(150_000)]));
}, { programs: { "/idle": idle } });

Deno.test("an uncaught exception ends only its process, with SIGABRT", () => {
  const { status, deaths: [death] } = new Machine().run(function* (sys) {
    yield* inChild(sys, function* (sys) {
      throw new Error(`thrown by ${yield* sys.getpid()}`);
    }, SIGABRT);
  });
  assertEquals([status, death.cause], [0, "exception"]);
  assertStringIncludes(death.stack!, "thrown by 3");
});

Deno.test("write reaches descriptors 1 and 2, and stops short at a bad page", () => {
  const report = runChecked(function* (sys) {
    yield* mapAt(sys, BASE);
    yield* sys.storeBytes(page(1) - 2, new TextEncoder().encode("ok"));
    assertEquals(yield* sys.write(1, page(1) - 2, 10), 2);
    assertEquals(yield* sys.write(2, page(1) - 1, 1), 1);
    yield* fails(sys, EFAULT, sys.write(1, page(1), 1));
    yield* fails(sys, EBADF, sys.write(99, BASE, 1));
  });
  assertEquals([report.stdout, report.stderr], ["ok", "k"]);
});
