// Injection rules: what each does, where it fires, and how a bad one is refused.

import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { formatRule, toRule } from "../../kernel/inject/spelling.ts";
import { fails, record, runChecked, scenario, statusOf } from "../support/scenario.ts";

/** Which of eight attachments fail, as a string of dots and errno initials. */
function pattern(...inject) {
  let seen = "";
  runChecked(function* (sys) {
    const id = yield* sys.shmget(k.IPC_PRIVATE, 1, 0o600);
    for (let call = 0; call < 8; call++) {
      const result = yield* sys.shmat(id, 0, call % 4 === 3 ? k.SHM_RDONLY | k.SHM_RND : 0);
      seen += result === -1 ? k.errnoName(sys.errno)[1] : ".";
    }
  }, { inject });
  return seen;
}

for (
  const [rules, expected] of [
    [["shmat:error=ENOMEM"], "NNNNNNNN"],
    [["inject=shmat:error=enomem:when=2"], ".N......"],
    [["shmat:error=12:when=3+"], "..NNNNNN"],
    [["shmat:error=ENOMEM:when=2+3"], ".N..N..N"],
    [["shmat:error=ENOMEM:when=2..4"], ".NNN...."],
    [["shmat:error=ENOMEM:when=1..5+2"], "N.N.N..."],
    [["shmat:error=ENOMEM:arg3=SHM_RDONLY|SHM_RND"], "...N...N"],
    [["shmat:error=ENOMEM:arg3=030000:when=2"], ".......N"],
    [["shmat:error=ENOMEM:pid=3"], "........"],
    [["shmat,shmdt:error=ENOMEM:pid=2:when=8"], ".......N"],
    [["all:error=ENOMEM:when=2"], ".N......"],
    [["%ipc:error=EHWPOISON:when=2"], ".H......"],
    [["/^shm(at|dt)$:error=EDQUOT:when=3"], "..D....."],
    [["!%file,shmget:error=ENOMEM:when=1"], "N......."],
    [["!%ipc:error=ENOMEM"], "........"],
    [["shmat:retval=-12:when=2"], ".N......"],
    [["shmat:error=ENOMEM:when=2", "shmat:error=EMFILE:when=2..3"], ".NM....."],
    [[{ call: "shmat", error: k.EACCES, when: { first: 7 }, args: { 1: 0 } }], "......AA"],
  ]
) {
  Deno.test(`${JSON.stringify(rules)} fails ${expected}`, () => {
    assertEquals(pattern(...rules), expected);
    for (const rule of rules.map((rule) => toRule(rule))) {
      assertEquals(pattern(formatRule(rule)), pattern(rule), "its text means the same");
    }
  });
}

Deno.test("a probability is seeded, and about right", () => {
  const draws = Array.from(
    { length: 50 },
    (_, seed) => pattern(`shmat:error=ENOMEM:probability=0.25:seed=${seed}`),
  );
  assertEquals(draws[7], pattern("shmat:error=ENOMEM:probability=0.25:seed=7"));
  const failures = draws.join("").replaceAll(".", "").length;
  assert(failures > 75 && failures < 125, `${failures} of 400`);
});

scenario("a failed call has no effect", function* (sys) {
  yield* fails(sys, k.ENOSPC, sys.shmget(1, 1, k.IPC_CREAT | 0o600));
  yield* fails(sys, k.ENOENT, sys.shmget(1, 1, 0));
}, { inject: ["shmget:error=ENOSPC:when=1"] });

scenario("a kill comes before the call", function* (sys) {
  const child = yield* sys.fork(function* () {
    yield* sys.shmget(1, 1, k.IPC_CREAT | 0o600);
  });
  assertEquals(yield* statusOf(sys, child), k.SIGKILL);
  yield* fails(sys, k.ENOENT, sys.shmget(1, 1, 0));
}, { inject: ["shmget:signal=KILL:pid=3"] });

scenario("a signal interrupts a call that would wait", function* (sys) {
  const received = yield* record(sys, k.SIGUSR1);
  yield* fails(sys, k.EINTR, sys.semop(yield* sys.semget(0, 1, 0o600), [{ num: 0, op: -1 }]));
  assertEquals(received.length, 1);
}, { inject: ["semop:signal=SIGUSR1"] });

for (const [edge, madeMeanwhile] of [["delay_enter", false], ["delay_exit", true]]) {
  scenario(`${edge} lets others run, and takes its time`, function* (sys) {
    yield* sys.fork(function* () {
      assertEquals((yield* sys.msgget(1, 0)) !== -1, madeMeanwhile);
    });
    yield* sys.msgget(1, k.IPC_CREAT | 0o600);
    const time = { sec: 0 };
    yield* sys.clock_gettime(k.CLOCK_MONOTONIC, time);
    assertEquals(time.sec, 2);
  }, { inject: [`msgget:${edge}=2.5s:pid=2`] });
}

Deno.test("a flip changes one bit, and one past the segment's end is reported", () => {
  const report = runChecked(function* (sys) {
    const page = yield* sys.shmat(yield* sys.shmget(0, 5000, 0o600));
    yield* sys.getpid();
    return yield* sys.load8(page + 4097);
  }, { inject: [`getpid:flip=${4097 * 8 + 2}`, "getpid:flip=40000", "getpid:flip=0:segment=9"] });
  assertEquals(report.status, 4);
  assertEquals(report.unfiredRules, ["getpid:flip=40000", "getpid:flip=0:segment=9"]);
  assertStringIncludes(k.explain(report).at(-1), "getpid:flip=0:segment=9 never fired");
});

Deno.test("a frame fails once, or from then on", () => {
  const forks = (rule) =>
    runChecked(function* (sys) {
      let failures = 0;
      for (let round = 0; round < 3; round++) failures += (yield* sys.fork(function* () {})) === -1;
      return failures;
    }, { inject: [rule] }).status;
  assertEquals([forks("frame:when=2"), forks("frame:when=2+")], [1, 2]);
});

Deno.test("the trace marks what was injected", () => {
  const lines = [];
  runChecked(function* (sys) {
    yield* sys.getpid();
    yield* sys.print("no stack for this");
  }, {
    inject: ["getpid:error=EPERM", "frame"],
    onEvent: (event) => lines.push(k.formatEvent(event)),
  });
  assertEquals(lines.slice(0, 3), [
    "[pid 2] *** injected: EPERM from getpid ***",
    "[pid 2] getpid() = -1 EPERM (INJECTED)",
    "[pid 2] *** injected: no frame for an allocation ***",
  ]);
});

Deno.test("a bad rule is refused, with the wrong part named", () => {
  for (
    const [rule, message] of [
      ["shmatt:error=ENOMEM", 'unknown syscall "shmatt"'],
      ["constructor:error=ENOMEM", 'unknown syscall "constructor"'],
      ["shmat:error=ENOPE", 'in "error=ENOPE", expected an errno'],
      ["shmat:error=512", "error must be"],
      ["shmat:eror=ENOMEM", 'unknown part "eror=ENOMEM"'],
      ["shmat:error=ENOMEM:when=0", "when must be"],
      ["shmat:error=ENOMEM:when=3..2", "the end of when must be"],
      ["shmat:error=ENOMEM:when=soon", 'in "when=soon"'],
      ["shmat:error=ENOMEM:error=EMFILE", "error is given twice"],
      ["shmat:error=ENOMEM:probability=2", "probability must be"],
      ["shmat:error=ENOMEM:seed=2", "seed needs a probability"],
      ["shmat:error=ENOMEM:arg7=1", "an argument's place"],
      ["shmat:error=ENOMEM:arg3=SHM_FAST", '"SHM_FAST" is neither'],
      ["shmat:signal=SIGNOPE", 'in "signal=SIGNOPE"'],
      ["shmat:delay_enter=long", 'in "delay_enter=long"'],
      ["shmat", "it does nothing"],
      ["exit_group:error=EPERM", "exit_group cannot fail"],
      ["frame:error=ENOMEM", "frame takes only"],
      ["%nope:error=ENOMEM", 'unknown class "%nope"'],
      ["none:error=ENOMEM", "it names no call"],
      ["%ipc:short=1", "it names no call that it can apply to"],
      ["shmat:short=1", "shmat reads and writes no file"],
      ["write:short=0", "short must be"],
      ["write:short=1:error=EIO", "cannot be short"],
      ["write:retval=1:error=EIO", "error or retval, not both"],
      ["write:retval=-512", "retval must be"],
      ["exit:retval=0", "exit returns nothing"],
      ["malloc:error=EIO", "malloc takes only error=ENOMEM, when"],
      ["!mmap,malloc:error=ENOMEM", "a ! applies only to syscalls"],
      ["new:when=2", "new calls malloc"],
      ["shared_store", "it does nothing; add signal"],
      [{ call: "shmat", errno: 12 }, 'unknown field "errno"'],
    ]
  ) assertThrows(() => new k.Machine({ inject: [rule] }), k.UsageError, message);
});
