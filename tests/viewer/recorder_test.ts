import { assert, assertEquals, assertMatch } from "@std/assert";
import { IPC_PRIVATE, Machine, SIGKILL } from "kernlet";
import * as client from "../../tools/viewer/client/mod.ts";
import { PageRecorder } from "../../tools/viewer/recorder.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { pageOf, recordingIn } from "./support.ts";
import { manyPages } from "./workloads.ts";

const SUCCESS = new Machine().run(function* () {});

function failuresOf(script, options = {}) {
  const { steps, failures } = recordingIn(pageOf(script, options));
  return failures.map((index) => `${steps[index].pid} ${steps[index].text}`);
}

/** A machine of one process, whose pages are in the given frames. */
function snapshotWith(frames) {
  const pages = frames.map((frame, page) => ({ address: page * 4096, frame, bits: "---U--RV" }));
  const mappings = [{ start: 0, end: 2 ** 30, protection: "r--p", name: "" }];
  const processes = [{ pid: 2, program: "test", space: { mappings, tables: [0], pages } }];
  return { step: 0, frameCount: 2 ** 19, freeFrames: 0, processes, objects: [] };
}

const finish = (recorder) =>
  recordingIn(recorder.page({ title: "", report: SUCCESS, explanation: [] }));

Deno.test("the state at every step, forwards and backwards, is the kernel's snapshot", () => {
  for (const name of ["readonly", "cow", "ring", "repair"]) {
    const recorder = new PageRecorder();
    const snapshots = [];
    new Machine({
      watcher(event, inspect) {
        recorder.watcher(event, inspect);
        snapshots.push(inspect());
      },
    }).run(PROGRAMS[name].script);
    const player = new client.Player(finish(recorder).steps);
    for (const index of [...snapshots.keys(), ...[...snapshots.keys()].reverse()]) {
      const { processes, objects, counters } = player.stateAt(index);
      const expected = snapshots[index];
      assertEquals(counters.freeFrames, expected.freeFrames);
      assertEquals(
        processes.map(({ pid, root, mappings }) => [
          pid,
          root,
          mappings.map(({ pages: _, ...mapping }) => mapping),
          mappings.flatMap(({ pages }) => pages)
            .map(({ address, frame, bits }) => ({ address, frame, bits })),
        ]),
        expected.processes.map(({ pid, space }) => [
          pid,
          space.tables[0],
          space.mappings,
          space.pages,
        ]),
      );
      assertEquals(
        objects.map(({ description }) => description).sort(),
        expected.objects.map(({ description }) => description).sort(),
      );
    }
  }
});

Deno.test("a failure is a crash, a bad status or an unfinished run", () => {
  assertEquals(failuresOf(PROGRAMS.readonly.script), [
    "3 forbidden: store at 0x3fbfffe000, no W bit",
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
    ["3 +++ killed by SIGABRT +++", "2 +++ exited with 7 +++"],
  );
  const [deadlock] = failuresOf(function* (sys) {
    yield* sys.msgrcv(yield* sys.msgget(IPC_PRIVATE, 0o600), 8, 0, 0);
  });
  assertMatch(deadlock, /^2 msgrcv.*waits for/);
  assertMatch(failuresOf(manyPages(30), { memory: 2 ** 17 })[0], /^2 out of memory: store/);
  assertMatch(failuresOf(manyPages(1000), { maxSteps: 20 })[0], /^2 demand-zero: store/);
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

Deno.test("a long run keeps its start, its end and its landmarks, each with its own state", () => {
  const recorder = new PageRecorder();
  for (let number = 1; number <= 130_000; number++) {
    const event = number === 65_000 ? { kind: "injection", what: "this" } : { kind: "switch" };
    recorder.watcher({ pid: 2, ...event }, () => snapshotWith([number]));
  }
  const { steps, eventCount } = finish(recorder);
  assertEquals(eventCount, 130_000);
  const edges = [...steps.keys()].filter((index) =>
    steps[index + 1]?.number - steps[index - 1]?.number !== 2
  );
  const numbers = [1, 60_000, 64_900, 65_100, 70_001, 130_000];
  assertEquals(edges.map((index) => steps[index].number), numbers);
  const player = new client.Player(steps);
  const frameAt = (index) => player.stateAt(index).processes[0].mappings[0].pages[0].frame;
  assertEquals(edges.toReversed().map(frameAt), numbers.toReversed());
});

Deno.test("events that change much are left out sooner, but never the last", () => {
  const recorder = new PageRecorder();
  for (let number = 1; number <= 700; number++) {
    recorder.watcher({ kind: "switch", pid: 2 }, () => snapshotWith(Array(1000).fill(number)));
  }
  const { steps } = finish(recorder);
  assertEquals([steps.length, steps.at(-1).number], [600, 700]);
  assertEquals(new client.Player(steps).stateAt(599).frames.get(700).pages.length, 1000);
});

Deno.test("a large machine is inspected seldom, but at a refused access all the same", () => {
  const recorder = new PageRecorder();
  const snapshot = snapshotWith([]);
  const frames = Array.from({ length: 100_000 }, (_, index) => [index, index + 1]);
  snapshot.objects.push({ kind: "segment", id: 0, description: "", frames });
  let inspections = 0;
  const inspect = () => (inspections++, snapshot);
  for (let event = 0; event < 10_000; event++) {
    recorder.watcher({ kind: "switch", pid: 2 }, inspect);
  }
  const fault = { address: 0, access: "load", cause: "not present", resolution: "unmapped" };
  recorder.watcher({ kind: "page-fault", pid: 2, walk: [], ...fault }, inspect);
  assert(inspections < 30, `${inspections} inspections`);
  const { steps } = finish(recorder);
  assert(steps.at(-2).stateOf < 10_000);
  assertEquals(steps.at(-1).stateOf, undefined);
  assertEquals(new client.Player(steps).stateAt(10_000).counters.rowsLeftOut, 100_000 - 32_768);
});

Deno.test("long output keeps both its ends, and says what is missing", () => {
  const report = { ...SUCCESS, stdout: `first${"x".repeat(200_000)}last` };
  const { stdout } = recordingIn(new PageRecorder().page({ title: "", report, explanation: [] }));
  assertMatch(stdout, /^firstx+ \[…100,009 characters left out…\] x+last$/);
});

Deno.test("every name that the page's code declares or imports is printed into the page", () => {
  const folder = new URL("../../tools/viewer/client/", import.meta.url);
  const names = [...Deno.readDirSync(folder)].flatMap(({ name }) => {
    const source = Deno.readTextFileSync(new URL(name, folder));
    const declared = /^(?:export )?(?:async )?(?:function\*?|class|const|let) (\w+)/gm;
    return [...source.matchAll(declared), ...source.matchAll(/^import \{([^}]*)\}/gm)]
      .flatMap(([, list]) => list.split(",").map((name) => name.trim()))
      .filter((name) => name !== "" && !name.startsWith("type "));
  });
  assertEquals([...new Set(names)].sort(), Object.keys(client));
});
