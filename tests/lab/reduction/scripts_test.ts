// On seeded random programs, the reduced search must reach exactly the outcomes of trying every schedule.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { Trace } from "../../../lab/search/trace.ts";
import { compare, describeMismatch, MACHINE, SCALE, type Terms, trim } from "./compare.ts";
import { compile, format, type RandomProgram, randomProgram } from "./random_program.ts";
import { reorder } from "./reorder.ts";
import { SUBJECTS } from "./subjects.ts";

const EACH_SUBJECT = Object.keys(SUBJECTS).length;

/** Goes through the seeds until `count` programs have been small enough for both searches to end. */
function compareMany(count: number, size: number, terms: Terms) {
  const { timing } = terms.options ?? {};
  const sums = { programs: 0, outcomes: 0, plainRuns: 0, reducedRuns: 0 };
  for (let seed = 0; sums.programs < count * SCALE; seed++) {
    assert(seed < 10 + 3 * count * SCALE, "too few of the searches end");
    const drawn = randomProgram(seed, size, timing);
    const program = terms.samples ? drawn : trim(drawn, 1.5 * size, timing);
    const result = compare(program, terms);
    if (result.problem) throw new Error(`seed ${seed}: ${describeMismatch(program, terms)}`);
    if (!(terms.samples ? result.isComplete : result.isExact)) continue;
    for (const name of Object.keys(sums)) sums[name] += result[name] ?? 1;
  }
  console.log(JSON.stringify(sums));
}

Deno.test("the reduced search reaches exactly the outcomes of every schedule", () =>
  compareMany(EACH_SUBJECT, 130, { runs: 500 }));

Deno.test("it does when timers may fire early", () =>
  compareMany(2, 600, { runs: 1500, options: { timing: true } }));

Deno.test("it reaches those of the bounded search, with faults too", () =>
  compareMany(2, 12, {
    runs: 1500,
    bounded: true,
    options: { faults: ["errors", "kills", "stores"] },
  }));

Deno.test("and with pairs of faults", () =>
  compareMany(2, 3, { runs: 1500, bounded: true, options: { faults: ["errors"], depth: 2 } }));

Deno.test("on larger programs, shards together reach all that random schedules do", () =>
  compareMany(2, 3000, { runs: 150, samples: true, shards: 2 }));

Deno.test("steps that do not conflict can change places", () => {
  for (let seed = 0; seed < 5 * EACH_SUBJECT * SCALE; seed++) {
    const program = randomProgram(seed, 1e9);
    const problem = reorder(compile(program), { ...MACHINE, rounds: 4 });
    assert(!problem, `seed ${seed}: ${problem}\n${format(program)}`);
  }
});

Deno.test("a wait for a process that is no child hides no race", () => {
  const processes = [["yield* fork(1)", "yield* sys.print(0)"], [
    "yield* sys.waitpid(3)",
    "yield* sys.print(1)",
  ]];
  const { problem, outcomes } = compare({ setUp: [], processes }, { runs: 100 });
  assertEquals([problem, outcomes], [undefined, 2]);
});

Deno.test("a write that gives a file a page races with a mapped load from any of it", () => {
  const setUp = [
    `const file = yield* sys.open("/tmp/file", O_RDWR | O_CREAT, 0o600);`,
    "const view = yield* sys.mmap(0, 4096, PROT_READ, MAP_SHARED, file, 0);",
  ];
  const processes = [["yield* fork(1)", `yield* sys.writeAll(file, "a")`], [
    "yield* sys.load8(view + 1)",
  ]];
  const { problem, outcomes } = compare({ setUp, processes }, { runs: 100 });
  assertEquals([problem, outcomes], [undefined, 2]);
});

Deno.test("a fault can end a call that has nothing to go on with yet", () => {
  const setUp = ["const counter = yield* sys.eventfd(0, 0);"];
  const processes = [
    ["yield* fork(1)", "yield* sys.readCounter(counter)", "yield* sys.print(0)"],
    ["yield* sys.print(1)", "yield* sys.eventfd_write(counter, 1)"],
  ];
  const terms = { runs: 5000, bounded: true, options: { faults: ["errors"] } };
  const { problem, isExact } = compare({ setUp, processes }, terms);
  assertEquals([problem, isExact], [undefined, true]);
});

Deno.test("IPC_STAT can come between the hand-over of a message and its receipt", () => {
  const setUp = ["const queue = yield* sys.msgget(0, 0o600);"];
  const send = `yield* sys.msgsnd(queue, { type: 1, text: "a" })`;
  const look = `yield* filled((it) => sys.msgctl(queue, IPC_STAT, it), "qnum", "lrpid")`;
  const processes = [["yield* fork(1)", send, look], ["yield* sys.msgrcv(queue, {}, 8, 0, 0)"]];
  const { problem, outcomes } = compare({ setUp, processes }, { runs: 500 });
  assertEquals([problem, outcomes], [undefined, 3]);
});

Deno.test("both checks fail when a declaration is dropped", () => {
  const take = "yield* sys.semop(set, [{ num: 0, op: -1, flags: IPC_NOWAIT }])";
  const program: RandomProgram = {
    setUp: ["const set = yield* sys.semget(0, 1, 0o600); yield* sys.semctl(set, 0, SETVAL, 1);"],
    processes: [["yield* fork(1)", "yield* fork(2)"], [take], [take]],
  };
  const problems = () => [
    compare(program, { runs: 500 }).problem,
    reorder(compile(program), { ...MACHINE, rounds: 20 }),
  ];
  assertEquals(problems(), [undefined, undefined]);
  const { writes } = Trace.prototype;
  Trace.prototype.writes = function (object, had) {
    if (!object.startsWith("semaphore")) writes.call(this, object, had);
  };
  try {
    for (const problem of problems()) assertMatch(problem ?? "no problem", /EAGAIN/);
  } finally {
    Trace.prototype.writes = writes;
  }
});
