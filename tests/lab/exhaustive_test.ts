// On tiny programs, the search reaches exactly the outcomes that brute force does.

import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { explore, IPC_NOWAIT, IPC_RMID } from "kernlet";

const instruction = fc.record({
  op: fc.constantFrom("load", "load", "store", "store", "add", "add", "up", "try", "yield"),
  cell: fc.constantFrom(0, 0, 1),
});
const programs = fc.oneof(
  fc.array(fc.array(instruction, { minLength: 3, maxLength: 4 }), { minLength: 2, maxLength: 2 }),
  fc.array(fc.array(instruction, { minLength: 1, maxLength: 1 }), { minLength: 3, maxLength: 3 }),
);

/** Every interleaving, with no kernel. An outcome is all that each thread saw. */
function bruteForce(threads, seen = threads.map(() => []), memory = [0, 0], tokens = 0) {
  const next = threads.flatMap((code, thread) => seen[thread].length < code.length ? [thread] : []);
  if (next.length === 0) return [JSON.stringify([seen, memory])];
  return next.flatMap((thread) => {
    const { op, cell } = threads[thread][seen[thread].length];
    const stored = { store: (seen[thread].at(-1) ?? 0) + thread + 2, add: memory[cell] + 1 }[op];
    const value = { load: memory[cell], add: memory[cell], try: tokens > 0 ? 0 : -1 }[op] ?? 0;
    return bruteForce(
      threads,
      seen.with(thread, [...seen[thread], value]),
      memory.with(cell, stored ?? memory[cell]),
      op === "up" ? tokens + 1 : op === "try" ? Math.max(0, tokens - 1) : tokens,
    );
  });
}

function asScript(threads) {
  return function* (sys) {
    const segment = yield* sys.shmget(0, 8, 0o600);
    const page = yield* sys.shmat(segment);
    const set = yield* sys.semget(0, 1, 0o600);
    const seen = threads.map(() => []);
    function* play(thread) {
      for (const { op, cell } of threads[thread]) {
        const address = page + 4 * cell;
        const operations = {
          load: () => sys.load32(address),
          store: () => sys.store32(address, (seen[thread].at(-1) ?? 0) + thread + 2),
          add: () => sys.fetchAdd32(address, 1),
          up: () => sys.semop(set, [{ num: 0, op: 1 }]),
          try: () => sys.semop(set, [{ num: 0, op: -1, flags: IPC_NOWAIT }]),
          yield: () => sys.sched_yield(),
        };
        seen[thread].push((yield* operations[op]()) ?? 0);
      }
    }
    const children = [];
    for (let thread = 1; thread < threads.length; thread++) {
      children.push(yield* sys.fork(() => play(thread)));
    }
    yield* play(0);
    for (const child of children) yield* sys.waitpid(child);
    yield* sys.print(
      JSON.stringify([seen, [yield* sys.load32(page), yield* sys.load32(page + 4)]]),
    );
    yield* sys.shmctl(segment, IPC_RMID);
  };
}

Deno.test("exhaustive search equals brute force, whole and in shards", () => {
  let most = 0;
  fc.assert(
    fc.property(programs, fc.integer({ min: 1, max: 2 }), (threads, count) => {
      const reached = new Set();
      for (let index = 1; index <= count; index++) {
        const { complete, spinsCut } = explore(asScript(threads), {
          strategy: "exhaustive",
          runs: 1e6,
          shard: { index, count },
          onRun: ({ stdout }) => reached.add(stdout.trim()),
        });
        assertEquals([complete, spinsCut], [true, false]);
      }
      assertEquals([...reached].sort(), [...new Set(bruteForce(threads))].sort());
      most = Math.max(most, reached.size);
    }),
    { seed: 4, numRuns: 16 },
  );
  assert(most >= 8, "some program had several outcomes");
});
