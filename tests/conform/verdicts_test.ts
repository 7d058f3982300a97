// Each kind of check can fail, in both forms, and says what it expected and what it got.

import { assertEquals, assertMatch, assertObjectMatch, assertThrows } from "@std/assert";
import { KernelPanic, UsageError } from "kernlet";
import { CONSTANTS, NULL } from "../../tools/conform/calls/constants.ts";
import { load, newPages, store } from "../../tools/conform/calls/memory.ts";
import { become, OWNER, STRANGER } from "../../tools/conform/calls/processes.ts";
import { newQueue } from "../../tools/conform/calls/queues.ts";
import { freeSpace, newSegment, segments, shmat } from "../../tools/conform/calls/segments.ts";
import { newSet, semop } from "../../tools/conform/calls/semaphores.ts";
import { posix } from "../../tools/conform/case.ts";
import { defineCall } from "../../tools/conform/expression.ts";
import { runCases } from "../../tools/conform/run_cases.ts";
import { suiteTest } from "./host.ts";

const { EACCES, EINVAL, ENOMEM, SIGKILL } = CONSTANTS;
const C_EINVAL = /-1 with errno 22 /;

/** For each: its steps, then the expected and the actual result on kernlet, and then in C. */
const WRONG = {
  "wrong-value": [
    (t, id) => t.expect(segments.status(id).nattch, "==", 1),
    [/^1$/, /^0$/],
    [/^== 1 /, /^0$/],
  ],
  "failure-is-no-value": [
    (t) => t.expect(shmat(-1, NULL, 0), "!=", NULL),
    [/^!= NULL/, /^-1 with EINVAL$/],
    [/^!= NULL/, C_EINVAL],
  ],
  "wrong-errno": [
    (t) => t.fails(shmat(-1, NULL, 0), EACCES),
    [/^-1 with EACCES$/, /^-1 with EINVAL$/],
    [/^-1 with EACCES$/, C_EINVAL],
  ],
  "neither-posix-nor-linux": [
    (t) => t.fails(shmat(-1, NULL, 0), EACCES, { onLinux: ENOMEM }),
    [/^-1 with EACCES$/, /^-1 with EINVAL$/],
    [/^-1 with EACCES$/, C_EINVAL],
  ],
  "no-error": [
    (t, id) => t.fails(shmat(id, NULL, 0), EINVAL),
    [/^-1 with EINVAL$/, /^0x/],
    [/^-1 with EINVAL$/, /^0x/],
  ],
  "failed-argument": [
    (t) => t.fails(shmat(newSegment(0), NULL, 0), EINVAL),
    [/^success$/, /^-1 with EINVAL$/],
    [/^success$/, C_EINVAL],
  ],
  "no-fault": [
    (t, id) => t.faults(store(shmat(id, NULL, 0), 1)),
    [/^killed by SIGSEGV$/, /^exit status 0$/],
    [/^killed by SIGSEGV$/, /^exit status 0$/],
  ],
  "wrong-death": [
    (t) => t.wait(t.fork("child", () => t.do(load(NULL))), SIGKILL),
    [/^killed by SIGKILL$/, /^killed by SIGSEGV$/],
    [/^killed by SIGKILL$/, /^killed by signal 11$/],
  ],
  "wrong-in-child": [
    (t, id) => t.wait(t.fork("child", () => t.expect(segments.status(id).nattch, ">=", 5))),
    [/^>= 5$/, /^0$/],
    [/^>= 5 /, /^0$/],
  ],
  "crash-beside-child": [
    (t) => {
      const lock = t.let("lock", newSet());
      t.fork("sleeper", () => t.do(semop(lock, [0, -1])));
      t.do(load(NULL));
    },
    [/^the case runs to its end$/, /killed by SIGSEGV/],
    [/^the case runs to its end$/, /^signal 11$/],
  ],
};

const WRONG_CASES = Object.entries(WRONG).map(([name, [body]]) =>
  posix(name, "Wrong.", (t) => {
    const id = t.let("id", newSegment());
    for (const call of [newSet(), newQueue(), segments.tryStatus(id)]) t.do(call);
    body(t, id);
  })
);

const absent = defineCall(() => "syscall(-1)", ({ sys }) => sys.syscall("clone", 17, 0));
const ABSENT_CALL = posix("absent-call", "Skips.", (t) => t.fails(absent(), EINVAL));
const USES_MMAP = posix("uses-mmap", "Skips.", (t) => t.do(newPages()));
const CHANGES_USER = posix("changes-user", "Fails.", (t) => {
  t.do(become(OWNER, OWNER));
  const id = t.let("id", newSegment());
  t.do(become(STRANGER, STRANGER));
  t.do(shmat(id, NULL, 0));
});

Deno.test("on kernlet, each wrong case fails with its expected and actual results", () => {
  for (const { name, verdict, expected, actual } of runCases({}, WRONG_CASES)) {
    assertEquals(verdict, "fail", name);
    assertMatch(expected, WRONG[name][1][0]);
    assertMatch(actual, WRONG[name][1][1]);
  }
});

Deno.test("a case may not leave it to a child to make an object", () => {
  for (const body of [(t) => t.fork("child", () => t.do(newSet())), (t) => t.faults(freeSpace())]) {
    assertThrows(() => posix("a", "A.", body), Error, "before the fork");
  }
});

Deno.test("a deadlock, the step limit and a wait in vain are failures", () => {
  const actualOf = (body, options = {}) => runCases(options, [posix("a", "A.", body)])[0].actual;
  assertMatch(actualOf((t) => t.do(semop(newSet(), [0, -1]))), /^deadlock.*semaphore 0/s);
  assertMatch(actualOf((t) => t.repeat(9, () => t.do(newSet())), { maxSteps: 5 }), /^step limit/);
  assertEquals(actualOf((t) => t.await(load(t.let("page", newPages())), 1)), "0");
});

Deno.test("an exception in the kernel fails that case, and the next one still runs", () => {
  const errors = [[
    new KernelPanic("lost"),
    "kernel panic: lost\n  during shmget(IPC_PRIVATE, 4096, 0600) of pid 2",
  ], [
    new TypeError("x"),
    "TypeError: x",
  ]];
  for (const [error, actual] of errors) {
    const onEvent = (event) => {
      if (event.kind === "syscall" && event.name === "shmget") throw error;
    };
    const [first, second] = runCases({ onEvent }, [CHANGES_USER, USES_MMAP]);
    assertObjectMatch(first, { name: "changes-user", rule: "Fails.", verdict: "fail", actual });
    assertEquals(second.verdict, "pass");
  }
});

Deno.test("on kernlet, ENOSYS and the lack of root are skips, and a bad option is an error", () => {
  const results = runCases({ uid: 7 }, [ABSENT_CALL, CHANGES_USER]);
  assertEquals(results.map(({ verdict, reason }) => [verdict, reason]), [
    ["skip", "ENOSYS in syscall(-1)"],
    ["skip", "needs root"],
  ]);
  assertThrows(() => runCases({ limits: { nonesuch: 1 } }), UsageError, "nonesuch");
});

suiteTest(
  "in C, each wrong case fails in the same way, and cleans up",
  WRONG_CASES,
  async (suite) => {
    assertEquals(await suite.build(), { code: 0, stdout: "", stderr: "" });
    for (const [name, [, , [expected, actual]]] of Object.entries(WRONG)) {
      for await (const { code, stdout, stderr } of suite.run(`./${name}`)) {
        assertEquals([code, stderr], [1, ""], name);
        assertMatch(stdout, new RegExp(`^1\\.\\.1\n(# .*\n)+not ok 1 - ${name}: Wrong\\.\n$`));
        assertMatch(/^# expected: (.*)/m.exec(stdout)[1], expected);
        assertMatch(/^# actual: +(.*)/m.exec(stdout)[1], actual);
      }
    }
  },
);

suiteTest(
  "in C, what is missing is a skip, and make check fails if a program does",
  [ABSENT_CALL, USES_MMAP, CHANGES_USER],
  async (suite) => {
    await Deno.mkdir(`${suite.folder}/sys`);
    await Deno.writeTextFile(`${suite.folder}/sys/mman.h`, "");
    assertEquals(await suite.build("-I."), { code: 0, stdout: "", stderr: "" });
    for await (const { code, stdout, stderr, root } of suite.run("make -s check 2> /dev/null")) {
      assertEquals([code, stderr], [root ? 2 : 0, ""]);
      assertMatch(stdout, /^ok 1 - absent-call: .* # SKIP .*ENOSYS/m);
      assertMatch(stdout, /^ok 1 - uses-mmap: .* # SKIP needs MAP_ANONYMOUS$/m);
      assertMatch(
        stdout,
        root ? /^# failed: changes-user$/m : /changes-user: .* # SKIP needs root/,
      );
    }
  },
);
