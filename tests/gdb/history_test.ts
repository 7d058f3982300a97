// Debugging changes nothing in a run, and going back finds the states that going forward did.

import { assert, assertEquals } from "@std/assert";
import { seededRandom } from "../../kernel/random.ts";
import { replayer } from "../../lab/recording/replay.ts";
import { explain, formatEvent, Machine, record } from "../../mod.ts";
import { Timeline } from "../../tools/gdb/history/timeline.ts";
import { hostTest } from "../support/host.ts";
import { buildProgram, converse, monitor } from "./support.ts";

const threadIn = (stop) => /thread:(\w+)/.exec(stop)[1];

/** Does all sorts of things that only look, and then lets the run end. */
function* meddle(at, seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[random() % list.length];
  const triggers = [
    ...["bump", "bumped", "the_call", "malloc", "child", "half", "handler", "write", "finished"]
      .filter((name) => at[name]).map((name) => `0,${at[name]},2`),
    ...["count", "ends", "own", "buffer"].filter((name) => at[name])
      .flatMap((name) => [2, 3, 4].map((type) => `${type},${at[name]},4`)),
  ];
  // One of these is always there to keep the run from ending.
  const last = `0,${at.finished ?? at.dprintf},2`;
  let stops = 0;
  for (let round = 0; round < 25; round++) {
    for (const trigger of triggers) yield `${pick("Zzz")}${trigger}`;
    yield `Z${last}`;
    const tid = threadIn(yield "?");
    const isAtLast = (yield "p20") ===
      new Uint8Array(BigUint64Array.of(BigInt(`0x${last.split(",")[1]}`)).buffer).toHex();
    const stop = yield isAtLast
      ? "bc"
      : pick(["c", "c", "c", "s", "bs", "bs", "bc", `vCont;s:${tid}`]);
    assert(stop.startsWith("T"), stop);
    stops += Number(!stop.includes("replaylog"));
    for (const name of ["main", "__libc_start_main", "_end", "environ"]) yield `m${at[name]},2000`;
    if (random() % 4 === 0) yield monitor(pick(["frames", "ipc", "mappings", `walk 0x${at.main}`]));
  }
  assert(stops > 8);
  for (const trigger of [...triggers, last]) yield `z${trigger}`;
  while ((yield "c").startsWith("T"));
}

/** A run with no debugger: its report, and all that gdb's console should show of it. */
function plainRun(bytes, options) {
  let shown = "";
  const report = new Machine({
    ...options,
    onEvent: (event) => shown += `${formatEvent(event)}\n`,
    onOutput: (_, output) => shown += new TextDecoder().decode(output),
  }).run(bytes);
  return { report, shown: shown + explain(report).map((text) => `kernlet: ${text}\n`).join("") };
}

const withoutNotes = (text) =>
  text.replace(/^kernlet: .*(all the same|this access is by).*\n/gm, "");

for (const name of ["threads.c", "family.c"]) {
  hostTest(
    `the trace, output and counts of ${name} are the same under a debugger`,
    async (folder) => {
      const { bytes, at } = await buildProgram(folder, name);
      const machines = [
        {},
        { seed: 1, tlb: 4, inject: ["malloc:when=2"] },
        { seed: 2, resident: 12, replace: "clock" },
        { resident: 12, replace: "lru" },
      ];
      machines.forEach((options, seed) => {
        const plain = plainRun(bytes, options);
        const debugged = converse(bytes, () => meddle(at, seed), { options });
        assertEquals(debugged.report, plain.report);
        assertEquals(withoutNotes(debugged.console), plain.shown);
      });
    },
  );

  hostTest(`a replay of ${name} does not diverge under a debugger`, async (folder) => {
    const { bytes, at } = await buildProgram(folder, name);
    const { recording, report } = record(bytes, { seed: 5, onOutput() {} });
    const boot = (more) => replayer(recording, bytes, more);
    assertEquals(converse(bytes, () => meddle(at, 9), { boot }).report, report);
  });
}

hostTest("each step back finds the registers and memory of the step forward", async (folder) => {
  const { bytes, at } = await buildProgram(folder, "threads.c");
  let compared = 0;
  function* stateOf(tid) {
    yield `Hg${tid}`;
    const registers = yield "g";
    const stack = Uint8Array.fromHex(registers.slice(32, 48)).reverse().toHex();
    return [registers, yield `m${stack},40`];
  }
  function* client() {
    yield `Z0,${at.work},2`;
    const tid = threadIn(yield "c");
    yield `z0,${at.work},2`;
    const states = [];
    for (let step = 0; step < 150; step++) {
      states.push(yield* stateOf(tid));
      assertEquals(threadIn(yield `vCont;s:${tid};c`), tid);
    }
    for (const state of states.reverse()) {
      assertEquals(threadIn(yield "bs"), tid);
      assertEquals(yield* stateOf(tid), state);
      compared++;
    }
  }
  converse(bytes, client, { options: { seed: 4 } });
  assertEquals(compared, 150);
});

hostTest(
  "code beside a breakpoint stays translated, and steps back share a run",
  async (folder) => {
    const { bytes, at } = await buildProgram(folder, "hot.c");
    const { before, travel } = Timeline.prototype;
    let [heard, runs] = [0, 0];
    Timeline.prototype.before = function (work) {
      heard++;
      return before.call(this, work);
    };
    Timeline.prototype.travel = function (journey, run) {
      return travel.call(this, journey, (steering) => (runs++, run(steering)));
    };
    function* client() {
      yield `Z0,${at.after},2`;
      assertEquals(yield "c", "T05thread:2;");
      // The loop has more than ten million instructions.
      assert(heard < 200_000, `${heard} instructions were interpreted`);
      for (let step = 0; step < 100; step++) yield "bs";
      assertEquals(runs, 2);
      assertEquals(yield "c", "T05thread:2;");
      assertEquals(yield "c", "W01");
    }
    try {
      assertEquals(converse(bytes, client).report.status, 1);
    } finally {
      Object.assign(Timeline.prototype, { before, travel });
    }
  },
);

hostTest(
  "a write is part of the run from its moment on, and a later one replaces what followed",
  async (folder) => {
    const { bytes, at } = await buildProgram(folder, "threads.c");
    function* client() {
      for (const name of ["main", "finished"]) yield `Z0,${at[name]},2`;
      yield "c";
      assertEquals(yield `M${at.count},4:64000000`, "OK");
      yield "c";
      assertEquals(yield `M${at.count},4:00010000`, "OK");
      yield "bs";
      assertEquals(yield `m${at.count},4`, "70000000");
      yield "c";
      assertEquals(yield `m${at.count},4`, "00010000");
      yield "bc";
      assertEquals(yield `m${at.count},4`, "64000000");
      assertEquals(yield `M${at.count},4:0a000000`, "OK");
      yield "c";
      yield "c";
    }
    assert(converse(bytes, client).console.includes("\n22\n"));
  },
);
