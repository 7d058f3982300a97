// The detector against the definition. A random program logs what it does; the log becomes a graph,
// and two accesses are ordered if a path leads from one to the other.

import * as k from "kernlet";
import { seededRandom } from "../../../kernel/random.ts";
import { randomChooser } from "../../../kernel/scheduling/chooser.ts";
import { ACQUIRE, RELEASE } from "../../../kernel/scheduling/tracer.ts";
import { RaceDetector } from "../../../lab/races/detector.ts";
import { Runner } from "../../../machine/runner.ts";
import { assert, assertEquals } from "../../support/assert.ts";

const PROGRAMS = 2000;

/** Events, each with the events that come directly before it. */
class Graph {
  events = [];
  #last = new Map();

  add(thread, fields = {}) {
    const event = { thread, after: [this.#last.get(thread)], ...fields };
    this.#last.set(thread, event);
    this.events.push(event);
    return event;
  }

  lastOf(thread) {
    return this.#last.get(thread);
  }

  /** The pairs of accesses that conflict, and have no path between them. `start` says where a path must end. */
  unorderedConflicts(start = (event) => [event]) {
    const accesses = this.events.filter(({ size }) => size);
    const pasts = new Map(accesses.map((access) => {
      const past = new Set(start(access));
      for (const event of past) event?.after.forEach((earlier) => past.add(earlier));
      return [access, past];
    }));
    return accesses.flatMap((one, index) =>
      accesses.slice(index + 1).filter((other) =>
        (one.writes || other.writes) && one.at < other.at + other.size &&
        other.at < one.at + one.size && !pasts.get(one).has(other) && !pasts.get(other).has(one)
      ).map((other) => [one, other])
    );
  }
}

const sorted = (items) => [...new Set(items)].sort();

const [DATA_BYTES, ATOMICS] = [24, 64];
const [AWAITED, HANDLED] = [k.SIGRTMIN + 3, k.SIGRTMIN + 4];
// deno-fmt-ignore
const ACTIONS = [
  "load", "load", "load", "store", "store", "read", "write", "atomicLoad", "atomicStore", "add",
  "exchange", "raise", "lower", "send", "receive", "pipeOut", "pipeIn", "signal", "sigwait", "wait",
  "fork", "exit",
];

/** What one process does. It does it all twice, so that places in the program are met again. */
function generate(random, sites, depth) {
  return Array.from({ length: 2 + random() % 7 }, () => {
    const name = ACTIONS[random() % ACTIONS.length];
    const size = [1, 2, 4, 8, 11][random() % 5];
    const at = random() % (DATA_BYTES - size);
    const body = name === "fork" && depth > 0 ? generate(random, sites, depth - 1) : undefined;
    return {
      name,
      site: ++sites.count,
      size,
      at,
      which: random() % 2,
      waits: random() % 4 === 0,
      body,
    };
  });
}

/** Each event is logged just before its operation, since no switch can come between those two. */
function scriptOf(bodies, graph, doing) {
  const [sent, writers, raisings, pids, ends] = [[], [], [[], []], [], []];
  let page, set, queue, file;

  function* access(sys, pid, { site, size, at }, writes, operation) {
    doing.set(pid, site);
    graph.add(pid, { site, size, at, writes });
    yield* operation(page + at, size, sys);
  }

  function* perform(sys, pid, action) {
    const { name, which, waits, body } = action;
    const word = page + ATOMICS + 4 * which;
    if (name === "load") {
      return yield* access(sys, pid, action, false, (at, size) => sys.loadBytes(at, size));
    }
    if (name === "store") {
      return yield* access(
        sys,
        pid,
        action,
        true,
        (at, size) => sys.storeBytes(at, new Uint8Array(size)),
      );
    }
    if (name === "read") {
      return yield* access(sys, pid, action, true, (at, size) => sys.pread(file, at, size, 0));
    }
    if (name === "write") {
      return yield* access(sys, pid, action, false, (at, size) => sys.pwrite(file, at, size, 0));
    }
    const event = graph.add(pid);
    const id = sent.push(event) - 1;
    if (["atomicLoad", "add", "exchange"].includes(name)) event.after.push(writers[which]);
    if (["atomicStore", "add", "exchange"].includes(name)) writers[which] = event;
    if (name === "atomicLoad") yield* sys.atomicLoad32(word);
    if (name === "atomicStore") yield* sys.atomicStore32(word, 1);
    if (name === "add") yield* sys.fetchAdd32(word, 1);
    if (name === "exchange") yield* sys.compareExchange32(word, 1, 0);
    if (name === "raise") {
      raisings[which].push(event);
      yield* sys.semop(set, [{ num: which, op: 1, flags: 0 }]);
    }
    if (name === "lower") {
      const earlier = [...raisings[which]];
      const result = yield* sys.semop(set, [{ num: which, op: -1, flags: k.IPC_NOWAIT }]);
      if (result === 0) event.after.push(...earlier);
    }
    if (name === "send") yield* sys.msgsnd(queue, { type: id + 1, text: "" }, 0);
    if (name === "receive") {
      const message = {};
      const result = yield* sys.msgrcv(queue, message, 8, 0, waits ? 0 : k.IPC_NOWAIT);
      if (result >= 0) event.after.push(sent[Number(message.type) - 1]);
    }
    if (name === "pipeOut") yield* sys.writeAll(ends[1], Uint8Array.of(id, id >> 8));
    if (name === "pipeIn") {
      const bytes = yield* sys.readBytes(ends[0], 2);
      if (bytes !== -1) event.after.push(sent[bytes[0] + 256 * bytes[1]]);
    }
    if (name === "signal") {
      yield* sys.sigqueue(pids[action.at % pids.length], which ? HANDLED : AWAITED, id);
    }
    if (name === "sigwait") {
      const info = {};
      const signal = yield* sys.sigtimedwait(
        [AWAITED],
        info,
        waits ? 0 : { seconds: 0, nanoseconds: 0 },
      );
      if (signal > 0) event.after.push(sent[Number(info.value)]);
    }
    if (name === "wait") {
      const child = yield* sys.waitpid(-1, 0, waits ? 0 : k.WNOHANG);
      if (child > 0) event.after.push(graph.lastOf(child));
    }
    if (name === "exit" && waits) yield* sys.exit(0);
    if (!body) return;
    yield* sys.fork(function* (sys) {
      const child = yield* sys.getpid();
      graph.add(child).after.push(event);
      pids.push(child);
      for (const next of [...body, ...body]) yield* perform(sys, child, next);
    });
  }

  return function* (sys) {
    page = yield* sys.shmat(yield* sys.shmget(k.IPC_PRIVATE, 4096, 0o600), 0, 0);
    set = yield* sys.semget(k.IPC_PRIVATE, 2, 0o600);
    queue = yield* sys.msgget(k.IPC_PRIVATE, 0o600);
    file = yield* sys.open("/tmp/file", k.O_CREAT | k.O_RDWR, 0o600);
    yield* sys.writeAll(file, new Uint8Array(DATA_BYTES));
    yield* sys.pipe(ends, k.O_NONBLOCK);
    yield* sys.sigprocmask(k.SIG_BLOCK, [AWAITED]);
    yield* sys.sigaction(HANDLED, {
      *handler(_, { value }) {
        graph.add(doing.running).after.push(sent[Number(value)]);
      },
    });
    const pid = yield* sys.getpid();
    pids.push(pid);
    for (const action of bodies) yield* perform(sys, pid, action);
  };
}

Deno.test("on random programs, the races are those that have no path of happens-before", () => {
  const runner = new Runner({});
  let [racy, ordered] = [0, 0];
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const [random, sites, graph, doing] = [
      seededRandom(seed),
      { count: 0 },
      new Graph(),
      new Map(),
    ];
    const children = Array.from(
      { length: 1 + seed % 3 },
      () => ({ body: generate(random, sites, 1) }),
    );
    const program = scriptOf([...children, ...generate(random, sites, 1)], graph, doing);
    // A script has no instructions, so one detector is told the place in the program as if it were one.
    const [plain, placed] = [new RaceDetector(), new RaceDetector()];
    const both = (method) => (...args) => [plain, placed].forEach((one) => one[method](...args));
    const tracer = {
      ...Object.fromEntries(["release", "acquire", "remap"].map((name) => [name, both(name)])),
      enter: (task) => (doing.running = task.pid, both("enter")(task)),
      access: (
        access,
      ) => (plain.access(access), placed.access({ ...access, pc: doing.get(doing.running) })),
    };
    runner.run(program, ["random"], { chooser: () => ({ ...randomChooser(seed), tracer }) });

    const expected = graph.unorderedConflicts();
    assertEquals(
      sorted(placed.sightings().map(({ key }) => key)),
      sorted(expected.map((pair) => pair.map(({ site }) => `0:${site}`).sort().join())),
      `seed ${seed}`,
    );
    assertEquals(plain.sightings().length > 0, expected.length > 0, `seed ${seed}`);
    racy += Number(expected.length > 0);
    const all = graph.unorderedConflicts(() => []).filter(([one, other]) =>
      one.thread !== other.thread
    );
    ordered += Number(all.length > expected.length);
  }
  assert(racy > PROGRAMS / 4 && ordered > PROGRAMS / 4, `${racy} racy, ${ordered} with order`);
});

/** Feeds a detector a random history of threads, and returns its graph. Scripts cannot make these. */
function playThreads(random, detector) {
  const graph = new Graph();
  const space = { hasHadThreads: true, users: 1 };
  const threads = [{ context: {}, loaded: [] }];
  /** For each byte, the events that a load of it can come after. */
  const carried = Array.from({ length: 24 }, () => []);
  for (let count = 0; count < 60; count++) {
    const living = threads.filter(({ hasEnded }) => !hasEnded);
    const thread = living[random() % living.length];
    const choice = random() % 16;
    detector.enter(thread);
    const before = graph.add(thread);
    if (choice === 0) {
      const child = { context: {}, loaded: [] };
      threads.push(child);
      graph.add(child).after.push(before);
      detector.release(thread, child);
      detector.acquire(child, child);
    } else if (choice === 1 && thread !== threads[0]) {
      detector.release(thread, thread);
      thread.hasEnded = true;
    } else if (choice === 2) {
      const ended = threads.findLast(({ hasEnded }) => hasEnded);
      if (ended) before.after.push(graph.lastOf(ended)), detector.acquire(thread, ended);
    } else if (choice >= 3 && choice < 6) {
      const [bits, acquires, releases] =
        [[0x23, true, false], [0x31, false, true], [0xff, true, true]][choice - 3];
      if (acquires) before.after.push(...thread.loaded);
      if (releases) [thread.fence, thread.isAtFence] = [before, true];
      detector.fence(bits, 1000);
    } else {
      const site = random() % 24;
      const kind = ["load", "store", "update"][site % 3];
      const order = kind === "update" || site % 4 === 0 ? random() % 4 : undefined;
      // Only an aligned word can be the store of a C11 release.
      const isWord = order !== undefined || thread.isAtFence;
      const size = isWord ? 4 : 1 << random() % 4;
      const at = isWord ? 4 * (random() % 4) : random() % 16;
      const event = graph.add(thread, {
        site: site + 1,
        at,
        size,
        writes: kind !== "load",
        before,
      });
      const read = kind === "store" ? [] : [...new Set(carried.slice(at, at + size).flat())];
      (order & ACQUIRE ? event.after : thread.loaded).push(...read);
      if (order & ACQUIRE) thread.loaded.push(...read);
      const own = order & RELEASE || thread.isAtFence ? event : thread.fence;
      if (kind !== "load") carried.fill([own, ...read], at, at + size);
      thread.isAtFence &&= kind === "load" && order !== undefined;
      detector.access({
        kind,
        size,
        order,
        space,
        memory: space,
        offset: at,
        by: "binary",
        pc: site + 1,
      });
    }
  }
  return graph;
}

Deno.test("on random histories of threads with fences, every unordered instruction is known", () => {
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const detector = new RaceDetector();
    const pairs = playThreads(seededRandom(seed), detector).unorderedConflicts((
      { before },
    ) => [before]);
    assertEquals(
      sorted(detector.racing),
      sorted(pairs.flat().map(({ site }) => site)),
      `seed ${seed}`,
    );
  }
});

Deno.test("an access that is unordered with a change to its page's mapping is known, on either side", () => {
  const detector = new RaceDetector();
  const space = { hasHadThreads: true, users: 1 };
  const [toucher, mapper] = [{ context: {} }, { context: {} }];
  const touch = (pc, offset) => {
    detector.enter(toucher);
    detector.access({ kind: "load", size: 1, space, memory: space, offset, by: "binary", pc });
  };
  touch(1, 0), touch(2, 4096);
  detector.enter(mapper);
  detector.remap(space, 4096, 3 * 4096, true);
  touch(3, 8192), touch(4, 3 * 4096);
  detector.release(mapper, space), detector.acquire(toucher, space);
  touch(5, 4096);
  assertEquals([...detector.racing], [2, 3]);
});
