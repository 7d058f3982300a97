// Each kind of check can fail, in both forms, and says what it expected and what it got.

import { assertEquals, assertMatch, assertObjectMatch, assertThrows } from "@std/assert";
import { KernelPanic, UsageError } from "kernlet";
import { CONSTANTS, NULL } from "../../tools/conform/calls/constants.ts";
import { load, newPages } from "../../tools/conform/calls/memory.ts";
import { become, nap, OWNER, STRANGER } from "../../tools/conform/calls/processes.ts";
import { freeSpace, newSegment, shmat } from "../../tools/conform/calls/segments.ts";
import { newSet, semctl, semop } from "../../tools/conform/calls/semaphores.ts";
import { posix } from "../../tools/conform/case.ts";
import { defineCall } from "../../tools/conform/expression.ts";
import { runCases } from "../../tools/conform/run_cases.ts";
import { suiteTest } from "./host.ts";
import { WRONG, WRONG_CASES } from "./wrong_cases.ts";

const { EINVAL, GETNCNT } = CONSTANTS;

const NAMES_OF_LAST_PID = `ls /dev/shm | grep -x "conform-$!" >&2`;

const absent = defineCall(() => "syscall(-1)", ({ sys }) => sys.syscall("clone", 17, 0));
const ABSENT_CALL = posix("absent-call", "Skips.", (t) => t.fails(absent(), EINVAL));
const ABSENT_IN_CHILD = posix("absent-in-child", "Skips.", (t) => {
  const id = t.let("id", newSet());
  t.fork("child", () => t.do(absent()));
  t.repeat(300, () => t.do(nap()));
  t.expect(semctl(id, 0, GETNCNT), "==", 1);
});
const PASSES = posix("passes", "Passes.", (t) => t.do(newSet()));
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
      for await (
        const { code, stdout, stderr } of suite.run(
          `./${name} & wait $!; code=$?; ${NAMES_OF_LAST_PID}; (exit $code)`,
        )
      ) {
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
  [ABSENT_CALL, USES_MMAP, CHANGES_USER, PASSES],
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
      const counts = root ? "1 passed, 1 failed, 2 skipped" : "1 passed, 0 failed, 3 skipped";
      assertEquals(stdout.split("\n").at(-2), `# ${counts}`);
    }
    // An emulator that runs nothing has passed nothing.
    for await (const { code, stdout } of suite.run("make -s check RUN=true")) {
      assertEquals([code, stdout.split("\n").at(-2)], [2, "# 0 passed, 4 failed, 0 skipped"]);
    }
  },
);

suiteTest(
  "in C, waiting in vain for a child that skipped is a skip",
  [ABSENT_IN_CHILD],
  async (suite) => {
    await suite.build();
    for await (const { code, stdout } of suite.run("./absent-in-child")) {
      assertEquals(code, 0);
      assertMatch(stdout, /^# in a child: .*ENOSYS.*\n(# .*\n)+ok 1 - .* # SKIP a child lacks/m);
    }
  },
);
