// What a user is told of a race, by the library and by `run --races`.

import * as k from "kernlet";
import { seededRandom } from "../../../kernel/random.ts";
import { ElfFiles } from "../../../userland/riscv/elf/elf_files.ts";
import { MAX_THREADS } from "../../../lab/races/detector.ts";
import { GALLERY } from "../../../userland/programs/gallery/mod.ts";
import {
  assert,
  assertEquals,
  assertMatch,
  assertObjectMatch,
  assertThrows,
} from "../../support/assert.ts";
import { kernletWith, ROOT, script } from "../../support/command.ts";
import { compileText, crossBuild, hostTest } from "../../support/host.ts";

const SEEDS = [undefined, 1, 2, 3, 4];

function* sharedPage(sys) {
  return yield* sys.mmap(
    0,
    4096,
    k.PROT_READ | k.PROT_WRITE,
    k.MAP_SHARED | k.MAP_ANONYMOUS,
    -1,
    0,
  );
}

Deno.test("every correct twin of the gallery is silent, and the bugs with a race are not", () => {
  const racy = Object.entries(GALLERY).filter(([, { script }]) =>
    SEEDS.some((seed) => k.findRaces(script, { seed, maxSteps: 10_000 }).races.length > 0)
  );
  assertEquals(racy.map(([name]) => name), ["lost-update", "flag-before-data"]);
});

hostTest("the bundled C programs are silent, but for the one with a race", async (folder) => {
  const racesOf = async (name, ...flags) => {
    const source = `${ROOT}/userland/programs/c/${name}.c`;
    const binary = await crossBuild(folder, "-g", "-pthread", source, ...flags);
    return [undefined, 1].flatMap((seed) => k.findRaces(binary, { seed }).races);
  };
  assertEquals(await racesOf("threads"), []);
  assertEquals(await racesOf("lost_update", "-DFIXED"), []);
  assert((await racesOf("lost_update")).length > 0);
});

Deno.test("a script may give back with a plain store a lock that it took atomically", () => {
  const { races } = k.findRaces(function* (sys) {
    const page = yield* sharedPage(sys);
    function* work() {
      while (yield* sys.compareExchange32(page, 0, 1));
      yield* sys.store32(page + 4, (yield* sys.load32(page + 4)) + 1);
      yield* sys.store32(page, 0);
    }
    yield* sys.fork(work);
    yield* work();
  }, { seed: 1 });
  assertEquals(races, []);
});

const PLACES = `#include <pthread.h>
#include <stdlib.h>
#include <string.h>
int table[4];
int *heap, *stack;
static void fill(int *place) { memset(place, 1, table[0] + 4); }
static void *work(void *unused) {
  table[2] = 1;
  fill(heap);
  *stack = 1;
  return NULL;
}
int main(void) {
  int local = 0;
  pthread_t thread;
  stack = &local, heap = malloc(4);
  pthread_create(&thread, NULL, work, NULL);
  for (int round = 0; round < 3; round++) table[2]++;
  *heap = 2;
  local = 2;
  pthread_join(thread, NULL);
}
`;

hostTest("a race names its place and both stacks, once for each pair of lines", async (folder) => {
  const binary = await compileText(folder, "places.c", PLACES, "-g", "-static");
  const { races, status } = k.findRaces(binary);
  assertEquals(status, 0);
  assertEquals(
    races.map(({ place }) => place.replace(/0x\w+/, "ADDRESS")),
    ["table+8", "ADDRESS, in the heap", "ADDRESS, on the stack of pid 2"],
  );
  const [store, fill] = races[1].accesses;
  assertObjectMatch(store, { pid: 2, tid: 2, kind: "store", size: 4, location: { line: 19 } });
  assertObjectMatch(fill, {
    pid: 2,
    tid: 3,
    location: { function: "memset", caller: { line: 6 } },
  });
  assertEquals(fill.callStack.slice(1, 3).map(({ line }) => line), [6, 9]);

  const stripped = await compileText(folder, "places.c", PLACES, "-s", "-static");
  const places = k.findRaces(stripped).races.map(({ place }) => place.replace(/0x\w+, /, ""));
  assertEquals(
    new Set(places),
    new Set(["in the program's data", "in the heap", "on the stack of pid 2"]),
  );

  const left = (...ignoreRaces) => k.findRaces(binary, { ignoreRaces }).races.length;
  assertEquals([left("table"), left("fill", "places.c:10"), left("work")], [2, 1, 0]);
  assertEquals(left("tab", "aces.c:10", "places.c:1"), 3);
});

hostTest(
  "C++ without -g has code of its own, and an inlined template has its caller's line",
  async (folder) => {
    const text = `#include <thread>
#include <vector>
std::vector<int> numbers(1);
[[gnu::noinline]] void add() {
  numbers.push_back(1);
}
int main() { numbers.reserve(8); std::thread other(add); add(); other.join(); }
`;
    const ownPlace = async (...flags) => {
      const [race] =
        k.findRaces(await compileText(folder, "add.cc", text, "-static", "-O2", ...flags)).races;
      const { location } = race.accesses[0];
      return location.caller ?? location;
    };
    assertObjectMatch(await ownPlace(), { function: "_Z3addv" });
    assertObjectMatch(await ownPlace("-g"), { function: "_Z3addv", line: 5 });
  },
);

Deno.test("threads that have been waited for are free, and too many others end the check", () => {
  const spawn = (waits) =>
    k.findRaces(function* (sys) {
      const page = yield* sharedPage(sys);
      for (let index = 0; index <= MAX_THREADS; index++) {
        yield* sys.fork(function* () {
          yield* sys.store8(page + index, 1);
        });
        if (waits) yield* sys.waitpid(-1);
      }
    }, { memory: 256 << 20 });
  assertEquals([spawn(true).racesCutShort, spawn(false).racesCutShort], [undefined, true]);
});

Deno.test("a script that does not repeat is told so", () => {
  let runs = 0;
  const program = function* (sys) {
    const page = yield* sharedPage(sys);
    if (runs++ > 0) return;
    yield* sys.fork(function* () {
      yield* sys.store8(page, 1);
    });
    yield* sys.store8(page, 2);
  };
  assertThrows(() => k.findRaces(program), k.UsageError, "did not happen again");
});

const FILES = {
  "race.ts": script(
    `const page = yield* sys.shmat(yield* sys.shmget(k.IPC_PRIVATE, 64, 0o600), 0, 0);
const offset = Number(yield* sys.readAll(0));
yield* sys.fork(function* () { yield* sys.store32(page + offset, 1); });
yield* sys.print(String(yield* sys.load32(page + offset)));
return Number(sys.argv[1] ?? 0);`,
  ),
};

Deno.test("run --races tells of a race and ends with 66, and the program's streams are used once", async () => {
  const run = (...args) => kernletWith(FILES, ["run", "race.ts", ...args], "8");
  const { code, stdout, stderr } = await run("--races");
  assertEquals([code, stdout], [66, "0\n"]);
  assertMatch(
    stderr,
    /data race on segment 0\+8\n.*pid 2 loads 4 bytes\n +race.ts:6\n.*pid 3 stores 4 bytes\n +race.ts:5\n/,
  );
  const json = await run("--races", "--json", "--save", "run.json", "3");
  assertEquals([json.code, JSON.parse(json.stdout).races.map(({ place }) => place)], [3, [
    "segment 0+8",
  ]]);
  assertEquals((await run("--races", "--ignore-race", "race.ts:5")).code, 0);
  assertMatch((await run("--ignore-race", "x")).stderr, /needs --races/);
});

hostTest("damaged debug information is read as far as it goes", async (folder) => {
  const text = `#include <stdatomic.h>
atomic_bool flag;
__attribute__((always_inline)) static inline int look(void) { return atomic_load_explicit(&flag, memory_order_relaxed); }
int main(void) { return look(); }
`;
  const bytes = await compileText(folder, "look.c", text, "-g");
  const open = (bytes) => new ElfFiles().inBytes(bytes).debugInfo;
  const main = open(bytes).functions.find(({ name }) => name === "main");
  const pc = (main.start + main.end) / 2;
  assertEquals([open(bytes).isAtomicAt(pc), open(bytes).inlinedCallAt(pc).line], [true, 4]);
  const random = seededRandom(1);
  // The sections lie between the code and the symbols.
  const first = new TextDecoder("latin1").decode(bytes).indexOf("GCC: (");
  for (let round = 0; round < 1000; round++) {
    const damaged = bytes.slice();
    for (let count = 0; count < 8; count++) damaged[first + random() % 1500] = random();
    const debugInfo = open(damaged);
    debugInfo.isAtomicAt(pc), debugInfo.inlinedCallAt(pc);
  }
});
