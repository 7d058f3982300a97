// The counts are right, agree wherever they are shown, and do not depend on how a run was made.

import { assert, assertEquals, assertObjectMatch } from "@std/assert";
import * as k from "kernlet";
import { allIds } from "../../kernel/process/credentials.ts";
import { run } from "../../kernel/run.ts";
import { swapModule } from "../../kernel/swap/mod.ts";
import { install } from "../../machine/install.ts";
import { standardModules } from "../../machine/standard_modules.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { clock } from "../../mm/swap/policies/clock.ts";
import { lru } from "../../mm/swap/policies/lru.ts";
import { Hardware } from "../../userland/riscv/mod.ts";
import { Translator } from "../../userland/riscv/translate/translator.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { fill, follow, holds, numbersIn } from "../mm/swap/support.ts";
import { ROOT } from "../support/command.ts";
import { crossBuild, hostTest } from "../support/host.ts";
import { bootKernelWith } from "../support/kernel.ts";
import { mapAt, page } from "../support/memory.ts";
import { inChild, runChecked, scenario } from "../support/scenario.ts";

Deno.test("faults are counted by kind, in all and for each process", () => {
  const { statistics } = runChecked(function* (sys) {
    yield* mapAt(sys, page(0), 5);
    yield* fill(sys, 0, 5);
    yield* sys.waitpid(yield* sys.fork((sys) => fill(sys, 3, 3)));
    yield* fill(sys, 0, 1);
  });
  const [parent, child] = statistics.processes;
  assertEquals(parent.faultsByKind, { "demand-zero": 5, "made writable": 1 });
  assertEquals(child.faultsByKind, { "copy-on-write": 2, "unmapped": 1 });
  assertObjectMatch(parent, { pid: 2, pageFaults: 6, switches: 1, preemptions: 0, peakFrames: 5 });
  // Two processes have three tables each.
  assertObjectMatch(statistics, { pageFaults: 9, majorFaults: 0, evictions: 0, peakFrames: 13 });
  assertEquals(statistics.tlbMisses, parent.tlbMisses + child.tlbMisses);
});

Deno.test("a loop over more pages than the TLB has entries misses each time", () => {
  const counts = (tlb) => {
    const { tlbHits, tlbMisses } = follow("01234567".repeat(10), { tlb }).statistics;
    return [tlbHits, tlbMisses];
  };
  // An access that faults misses twice: before the fault, and when it is made again.
  assertEquals([counts(8), counts(4)], [[72, 16], [0, 88]]);
});

Deno.test("preemptions are the switches of a thread that could have gone on", () => {
  const spin = function* (sys) {
    for (let lap = 0; lap < 5; lap++) yield* sys.sched_yield();
  };
  const { statistics } = runChecked(function* (sys) {
    yield* sys.fork(spin);
    yield* spin(sys);
    yield* sys.sleep(1);
  });
  assertObjectMatch(statistics, { switches: 11, preemptions: 10 });
});

Deno.test("getrusage, /proc and the report agree", () => {
  const [own, children] = [{}, {}];
  let [vmstat, fields] = [];
  const { statistics } = runChecked(function* (sys) {
    yield* mapAt(sys, page(0), 9);
    yield* fill(sys, 0, 9);
    yield* inChild(sys, (sys) => inChild(sys, (sys) => fill(sys, 0, 9, 1)));
    yield* holds(sys, 0, 9);
    // The second time round, the stack's pages are in RAM, and so there are no more faults.
    for (let lap = 0; lap < 2; lap++) {
      vmstat = yield* numbersIn(sys, "/proc/vmstat");
      fields = (yield* sys.readFile("/proc/self/stat")).split(" ").slice(9, 13).map(Number);
      yield* sys.getrusage(k.RUSAGE_SELF, own);
      yield* sys.getrusage(k.RUSAGE_CHILDREN, children);
    }
  }, { resident: 5, replace: "lru" });
  const { pageFaults, majorFaults, swapIns, swapOuts, evictions, processes: [first] } = statistics;
  assert(own.majflt > 0 && children.majflt > 0);
  assertObjectMatch(vmstat, {
    pgfault: pageFaults,
    pgmajfault: majorFaults,
    pswpin: swapIns,
    pswpout: swapOuts,
    pgsteal_direct: evictions,
  });
  assertObjectMatch(own, {
    minflt: first.pageFaults - first.majorFaults,
    majflt: first.majorFaults,
    maxrss: 20,
    nvcsw: first.switches,
  });
  assertEquals(own.minflt + own.majflt + children.minflt + children.majflt, pageFaults);
  assertEquals(fields, [own.minflt, children.minflt, own.majflt, children.majflt]);
});

scenario("a child that nobody waited for is not in RUSAGE_CHILDREN", function* (sys) {
  yield* mapAt(sys, page(0), 3);
  yield* sys.sigaction(k.SIGCHLD, { handler: k.SIG_IGN });
  yield* sys.waitpid(yield* sys.fork((sys) => fill(sys, 0, 3)));
  const usage = {};
  yield* sys.getrusage(k.RUSAGE_CHILDREN, usage);
  assertEquals(usage.minflt, 0);
});

Deno.test("the report lists 1,000 processes, and counts them all", () => {
  const { statistics } = new k.Machine().run(function* (sys) {
    yield* mapAt(sys, page(0));
    for (let count = 0; count < 1100; count++) {
      yield* sys.waitpid(yield* sys.fork((sys) => fill(sys, 0, 1)));
    }
  });
  assertEquals([statistics.processes.length, statistics.pageFaults], [1000, 1100]);
});

Deno.test("watching a run does not change its counts", () => {
  const [{ script }, options] = [PROGRAMS.ring, { resident: 2, replace: "lru", tlb: 2 }];
  const { statistics } = new k.Machine(options).run(script);
  const watching = { traceAccesses: true, watcher: (_, inspect, locate) => [inspect(), locate()] };
  assertEquals(new k.Machine({ ...options, ...watching }).run(script).statistics, statistics);
  assertEquals(k.record(script, options).report.statistics, statistics);
  assertEquals(k.findRaces(script, options).statistics, statistics);
});

hostTest("they are the same whether code was translated or not", async (folder) => {
  const binary = await crossBuild(folder, "-pthread", `${ROOT}/userland/programs/c/threads.c`);
  const FRAMES = 1024;
  const statisticsOf = (translator, tlb, resident, policy) => {
    const hardware = new Hardware(FRAMES, translator, undefined, tlb);
    const kernel = bootKernelWith({
      memory: new PhysicalMemory(hardware.ram, undefined, hardware.tlb),
      modules: [
        ...standardModules({ streams: { read: () => 0, write: (_, { length }) => length } }),
        ...resident ? [swapModule({ slots: FRAMES, resident, policy })] : [],
      ],
      checkEverySyscall: false,
    });
    const credentials = { uid: allIds(0), gid: allIds(0), groups: [] };
    const executable = hardware.binaryFormat(install(kernel, credentials, "/program", binary));
    const { status, statistics } = run(kernel, {
      executable,
      argv: [],
      credentials,
      maxSteps: 1e6,
    });
    assertEquals(status, 0);
    return statistics;
  };
  for (
    const terms of [[undefined], [1], [4], [16, 12, clock], [undefined, 5, clock], [64, 8, lru]]
  ) {
    const translator = new Translator(FRAMES * 4096, 300);
    assertEquals(statisticsOf(translator, ...terms), statisticsOf(undefined, ...terms));
    assert(translator.pc !== 0, "translated code ran");
  }
  const options = { resident: 12, replace: "lru" };
  const { statistics } = new k.Machine(options).run(binary);
  assertEquals(k.findRaces(binary, options).statistics, statistics);
  assertEquals(k.record(binary, options).report.statistics, statistics);
});
