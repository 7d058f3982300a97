// What is kept of a run is what the kernel had.

import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  IPC_PRIVATE,
  MAP_ANONYMOUS,
  MAP_PRIVATE,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
  SIGKILL,
} from "kernlet";
import { Runner } from "../../machine/runner.ts";
import { Player } from "../../tools/viewer/client/model/player.ts";
import { compose } from "../../tools/viewer/compose/compose.ts";
import { History } from "../../tools/viewer/record/history.ts";
import { Recorder } from "../../tools/viewer/record/recorder.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { settingFor, sourceAt, told, viewOf } from "./support.ts";
import { manyAccesses, manyPages } from "./workloads.ts";

const failuresOf = (script, options = {}) => {
  const view = viewOf(script, options);
  return view.failures.map((index) => told(view, index));
};

/** A run's view, with the kernel's own snapshot and a copy of RAM at each event. */
function withTruth(script, options = {}) {
  const recorder = new Recorder();
  const truth = [];
  let ram;
  const runner = new Runner({
    memory: 2 ** 19,
    ...options,
    traceAccesses: true,
    watcher(event, inspect) {
      recorder.watcher(event);
      truth.push({ snapshot: inspect(), ram: ram.slice() });
    },
  });
  const observer = (kernel) => (ram = kernel.memory.ram.bytes, recorder.observer(kernel));
  const report = runner.run(script, ["test"], { observer });
  const track = recorder.finish(report);
  return { truth, ...compose({ report, track, options, explanation: [] }, settingFor()) };
}

Deno.test("the state and the bytes at every step, forwards and backwards, are the kernel's", () => {
  const runs = [["readonly"], ["cow"], ["ring"], ["repair"], ["cow", { resident: 2 }], ["ring", {
    resident: 2,
  }]];
  let [swappedSeen, bytesSeen] = [0, 0];
  for (const [name, options] of runs) {
    const { truth, steps } = withTruth(PROGRAMS[name].script, options);
    const player = new Player(steps);
    const living = [...truth.keys()].filter((index) => truth[index].snapshot.processes.length > 0);
    for (const index of [...living, ...living.toReversed()]) {
      const { processes, objects, counters } = player.stateAt(index);
      const { snapshot, ram } = truth[index];
      assertEquals([counters.freeFrames, counters.freeSlots], [
        snapshot.freeFrames,
        snapshot.swap?.freeSlots ?? 0,
      ]);
      const spaces = processes.map(({ pid, root, mappings }) => ({
        pid,
        root,
        mappings: mappings.map(({ pages: _, swapped: __, ...mapping }) => mapping),
        pages: mappings.flatMap(({ pages }) => pages).map(({ address, frame, bits }) => ({
          address,
          frame,
          bits,
        })),
        swapped: mappings.flatMap(({ swapped }) => swapped).map(({ address, slot }) => ({
          address,
          slot,
        })),
      }));
      assertEquals(
        spaces,
        snapshot.processes.map((
          { pid, space: { tables: [root], mappings, pages, swapped = [] } },
        ) => ({ pid, root, mappings, pages, swapped })),
      );
      assertEquals(
        objects.map(({ description, slots }) => `${description} ${slots}`).sort(),
        snapshot.objects.map(({ description, slots = [] }) =>
          `${description} ${slots.map(([, slot]) => slot)}`
        ).sort(),
      );
      swappedSeen += spaces.flatMap(({ swapped }) => swapped).length;
      for (const { frame } of spaces.flatMap(({ pages }) => pages)) {
        const textIn = (bytes) =>
          bytes.subarray(frame * PAGE_SIZE, (frame + 1) * PAGE_SIZE).toHex();
        const { bytes, before } = player.contentsOf(frame);
        assertEquals(bytes.toHex(), textIn(ram));
        if (before) assertEquals(before.toHex(), textIn(truth[index - 1].ram));
        bytesSeen += Number(!!before && before.toHex() !== bytes.toHex());
      }
    }
  }
  assert(swappedSeen > 0 && bytesSeen > 0);
});

Deno.test("a call concerns the bytes that it filled, and a file goes by its path", () => {
  const view = viewOf(function* (sys) {
    const flags = MAP_PRIVATE | MAP_ANONYMOUS;
    const buffer = yield* sys.mmap(0, 2 * PAGE_SIZE, PROT_READ | PROT_WRITE, flags);
    yield* sys.read(yield* sys.open("/tmp/notes", 0), buffer + PAGE_SIZE - 2, 100);
  }, { files: { "/tmp/notes": "hello" } });
  const at = view.steps.findIndex(({ text }) => text.startsWith("read("));
  const { address, size } = view.steps[at].place;
  assertEquals([address % PAGE_SIZE, size], [PAGE_SIZE - 2, 5]);
  assertEquals(new Player(view.steps).stateAt(at).objects.map(({ name }) => name), ["/tmp/notes"]);
  assertMatch(sourceAt(view, at), /^yield\* sys.read/);
});

Deno.test("a failure is a crash, a bad status or an unfinished run", () => {
  assertEquals(failuresOf(PROGRAMS.readonly.script), [
    "pid 3 forbidden: store at 0x3fbfffe000, no W bit",
  ]);
  assertEquals(
    failuresOf(function* (sys) {
      yield* sys.waitpid(
        yield* sys.fork(function* (sys) {
          throw new Error(`${yield* sys.getpid()}`);
        }),
      );
      return 7;
    }),
    ["pid 3 +++ killed by SIGABRT +++", "pid 2 +++ exited with 7 +++"],
  );
  const [deadlock] = failuresOf(function* (sys) {
    yield* sys.msgrcv(yield* sys.msgget(IPC_PRIVATE, 0o600), 8, 0, 0);
  });
  assertMatch(deadlock, /^pid 2 msgrcv.*waits for/);
  assertMatch(failuresOf(manyPages(30), { memory: 2 ** 17 })[0], /^pid 2 out of memory: store/);
  assertMatch(
    failuresOf(manyPages(1000), { maxSteps: 20 })[0],
    /^pid 2 is here when the run stops/,
  );
});

Deno.test("a handled fault is no failure, nor is a child that was sent a signal", () => {
  assertEquals(failuresOf(PROGRAMS.repair.script), []);
  assertEquals(
    failuresOf(function* (sys) {
      const child = yield* sys.fork(function* (sys) {
        yield* sys.pause();
      });
      yield* sys.kill(child, SIGKILL);
      yield* sys.waitpid(child);
    }),
    [],
  );
});

/** What a history keeps of some events, each of which sets some rows to its own number. */
function historyOf(count, rows, landmark = 0) {
  const history = new History();
  for (let number = 1; number <= count; number++) {
    if (number === landmark) history.markLandmark(number);
    const changes = Array.from({ length: rows }, (_, row) => ["machine", `row ${row}`, number]);
    history.add({ number, changes });
  }
  return history.entries();
}

Deno.test("a long run keeps its start, its end and its landmarks, each with its own state", () => {
  const steps = historyOf(130_000, 1, 65_000);
  const edges = [...steps.keys()].filter((index) =>
    steps[index + 1]?.number - steps[index - 1]?.number !== 2
  );
  const numbers = [1, 60_000, 64_900, 65_100, 70_001, 130_000];
  assertEquals(edges.map((index) => steps[index].number), numbers);
  const player = new Player(steps);
  assertEquals(
    edges.toReversed().map((index) => player.stateAt(index).counters["row 0"]),
    numbers.toReversed(),
  );
});

Deno.test("events that change much are left out sooner, but never the last", () => {
  const steps = historyOf(700, 1000);
  assertEquals([steps.length, steps.at(-1).number], [600, 700]);
  assertEquals(new Player(steps).stateAt(599).counters["row 999"], 700);
});

Deno.test("a large machine is inspected seldom, but at a refused access all the same", () => {
  const view = viewOf(manyPages(5000));
  const { steps, failures: [failure] } = view;
  assert(steps.filter(({ stateOf }) => stateOf !== undefined).length > 2000);
  assertEquals(steps[failure].stateOf, undefined);
  assertEquals(sourceAt(view, failure), "yield* sys.store8(0, 1);");

  const player = new Player(steps);
  const { pages } = player.stateAt(failure).processes[0].mappings[0];
  assertEquals([pages.length, player.contentsOf(pages[0].frame)], [5000, undefined]);
  const exact = steps.findLastIndex(({ stateOf }, index) =>
    index < failure && stateOf === undefined
  );
  const own = player.stateAt(exact).processes[0].mappings[0].pages.at(-1);
  assert(player.contentsOf(own.frame), "the event's own page has its bytes");
});

Deno.test("a plain run lists only its first accesses to shared memory, and says so", () => {
  const { steps, omissions } = viewOf(manyAccesses(50_000));
  assertEquals(steps.filter(({ kind }) => kind === "sharing").length, 20_000);
  assertEquals(omissions, ["After event 20,003, accesses to shared memory are no longer listed."]);
});

Deno.test("long output keeps both its ends, and says what is missing", () => {
  const { stdout } = viewOf(function* (sys) {
    for (const line of ["first", ...Array(20).fill("x".repeat(9999)), "last"]) {
      yield* sys.print(line);
    }
  });
  assertMatch(stdout, /^first[x\n]+ \[…100,011 characters left out…\] [x\n]+last\n$/);
});
