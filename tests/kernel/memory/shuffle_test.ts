// `shuffleAddresses`: each program that starts gets another layout, and all else works as before.

import { assert, assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { compileText, crossSysroot, hostTest } from "../../support/host.ts";
import { runChecked } from "../../support/scenario.ts";

const SHUFFLED = { shuffleAddresses: true };
const MIB = 2 ** 20;

const rowsOf = ({ stdout }) => stdout.trim().split("\n").map((line) => line.split(" ").map(Number));
const columnOf = (rows, index) => rows.map((row) => row[index]);
const start = (sys, ...argv) => sys.fork(becoming(...argv));

/** A script that only starts another program. */
function becoming(...argv) {
  return function* (sys) {
    yield* sys.execve(argv[0], argv);
  };
}

/** Prints where a segment and the heap lie, and then starts itself `argv[1]` times more. */
function* where(sys) {
  const segment = yield* sys.shmat(yield* sys.shmget(1, 1, k.IPC_CREAT | 0o600), 0, 0);
  yield* sys.print(`${segment} ${yield* sys.brk(0)}`);
  const left = Number(sys.argv[1] ?? 0);
  if (left > 0) yield* sys.execve("/where", ["/where", `${left - 1}`]);
}

/** With its companion, that makes 62 programs. */
function layouts(options) {
  return rowsOf(runChecked(function* (sys) {
    for (let child = 0; child < 20; child++) yield* sys.waitpid(yield* start(sys, "/where", "2"));
    yield* where(sys);
  }, { programs: { "/where": where }, alongside: [["/where"]], ...options }));
}

Deno.test("the first program, its companions and every execve lie far from each other", () => {
  const rows = layouts(SHUFFLED);
  const segments = columnOf(rows, 0).sort((one, other) => one - other);
  assertEquals([rows.length, new Set(columnOf(rows, 1)).size], [62, 62]);
  segments.slice(1).forEach((address, index) => assert(address - segments[index] > 64 * MIB));
  assertEquals(new Set(layouts({}).map(String)), new Set([`${0x3f_bfff_f000},${2 ** 37}`]));
});

Deno.test("the layouts follow the seed, and keep to SHMLBA", () => {
  assertEquals(layouts({ ...SHUFFLED, seed: 1 }), layouts({ ...SHUFFLED, seed: 1 }));
  const alone = (seed) => runChecked(where, { ...SHUFFLED, seed }).stdout;
  assertEquals(new Set([1, 2, 3, 4].map(alone)).size, 4);
  const segments = columnOf(layouts({ ...SHUFFLED, limits: { shmlba: 4 * MIB } }), 0);
  assertEquals(new Set(segments.map((address) => address % (4 * MIB))), new Set([0]));
  assertEquals(new Set(segments).size, 62);
});

Deno.test("fork keeps the layout, and getrandom its numbers", () => {
  const [child, parent] = rowsOf(runChecked(function* (sys) {
    yield* sys.waitpid(yield* sys.fork(where));
    yield* where(sys);
  }, SHUFFLED));
  assertEquals(child, parent);
  function* draw(sys) {
    const page = yield* sys.shmat(yield* sys.shmget(k.IPC_PRIVATE, 8, 0o600), 0, 0);
    assertEquals(yield* sys.syscall("getrandom", page, 4, 0), 4);
    yield* sys.print(`${yield* sys.load32(page)}`);
  }
  assertEquals(runChecked(draw, SHUFFLED).stdout, runChecked(draw).stdout);
});

Deno.test("a search tries both orders of two execve calls only if that changes a layout", () => {
  const programs = {
    "/end1": function* () {},
    "/end2": function* () {},
    "/again1": becoming("/end1"),
    "/again2": becoming("/end2"),
  };
  const runs = (path, options) => {
    const { complete, runs } = k.explore(function* (sys) {
      yield* start(sys, `${path}1`);
      yield* start(sys, `${path}2`);
    }, { programs, strategy: "dpor", ...options });
    assert(complete);
    return runs;
  };
  assertEquals(runs("/end", SHUFFLED), runs("/end", {}));
  assert(runs("/again", SHUFFLED) > runs("/again", {}));
});

const PARTS = String.raw`
#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static volatile int handled;
static void count(int signal) { handled++; }
static void crash(int signal) { *(volatile int *)0 = 1; }
static void *echo(void *value) { return value; }
static int descend(int depth) {
  volatile char frame[65536];
  frame[0] = 1;
  return depth ? descend(depth - 1) + frame[0] : 0;
}
static int lies_in(const char *name, void *address) {
  FILE *maps = fopen("/proc/self/maps", "r");
  char line[256];
  void *start, *end;
  while (fgets(line, sizeof line, maps) && sscanf(line, "%p-%p", &start, &end) == 2)
    if (start <= address && address < end) return strstr(line, name) != NULL;
  return 0;
}

int main(int argc, char **argv) {
  if (strcmp(argv[1], "overflow") == 0) return descend(1000);
  if (strcmp(argv[1], "crash") == 0) {
    signal(SIGUSR1, crash);
    if (fork() == 0) raise(SIGUSR1);
    return wait(NULL) < 0;
  }
  void *heap = sbrk(1), *result;
  void *mapped = mmap(NULL, 1 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  printf("%p %p %p %p %p\n", &argc, heap, mapped, main, stdout);
  fflush(stdout);
  assert(lies_in("[stack]", &argc) && lies_in("[heap]", heap) && lies_in("/parts", main));
  assert(descend(100) == 100);
  signal(SIGUSR1, count);
  raise(SIGUSR1);
  pthread_t thread;
  pthread_create(&thread, NULL, echo, heap);
  pthread_join(thread, &result);
  assert(handled == 1 && result == heap);
  if (*argv[1]) execl("/parts", "/parts", argv[1] + 1, NULL);
}`;

for (const [kind, flags] of [["static", ["-static"]], ["dynamic", ["-fPIE", "-pie"]]]) {
  hostTest(`every part of a ${kind} binary moves that can, and still works`, async (folder) => {
    const parts = await compileText(folder, "parts.c", PARTS, "-g", ...flags);
    const sysroot = k.hostSysroot(await crossSysroot());
    const run = (mode, options) =>
      new k.Machine({ sysroot, programs: { "/parts": parts }, ...options }).run(
        becoming("/parts", mode),
      );
    const variety = (options) => {
      const report = run("xx", options);
      assertEquals([report.status, report.stderr], [0, ""]);
      const rows = rowsOf(report);
      return rows[0].map((_, part) => new Set(columnOf(rows, part)).size);
    };
    assertEquals(variety({}), [1, 1, 1, 1, 1]);
    assertEquals(variety(SHUFFLED), kind === "static" ? [3, 3, 3, 1, 1] : [3, 3, 3, 3, 3]);

    const [overflow] = run("overflow", SHUFFLED).deaths;
    assertMatch(overflow.fault.reason, /below the stack.*RLIMIT_STACK is 8388608 bytes/);
    const [{ callStack }] = run("crash", SHUFFLED).deaths;
    assertEquals([callStack[0].function, callStack.at(-1).function], ["crash", "main"]);
    assertEquals(callStack, run("crash", {}).deaths[0].callStack);
  });
}

const STORED_POINTER = String.raw`
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

struct list { int *head; long count; int items[4]; };

int main(int argc, char **argv) {
  int id = shmget(1, sizeof(struct list), IPC_CREAT | 0600), status;
  struct list *list = shmat(id, NULL, 0);
  if (argc > 1) return *list->head;
  list->head = list->items;
  if (fork() == 0) execl("/proc/self/exe", "reader", "read", NULL);
  wait(&status);
  shmctl(id, IPC_RMID, NULL);
  return status != 0;
}`;

hostTest("a stored pointer works by luck, until addresses are shuffled", async (folder) => {
  const program = await compileText(folder, "list.c", STORED_POINTER, "-g");
  const sysroot = k.hostSysroot(await crossSysroot());
  assertEquals(new k.Machine({ sysroot }).run(program).status, 0);
  const { report, recording } = k.record(program, { sysroot, seed: 5, ...SHUFFLED });
  assertMatch(
    k.explain(report).join("\n"),
    /refused: that is where pid 2 has segment 0\+16, but the segment lies elsewhere in this process/,
  );
  assertEquals(report.deaths[0].location.line, 11);
  assertEquals(k.replay(recording, program, { sysroot }).deaths, report.deaths);
});

const LOST_UPDATE = String.raw`
#include <assert.h>
#include <pthread.h>

static int counter;
static void *add(void *unused) { counter++; return NULL; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
  pthread_join(thread, NULL);
  assert(counter == 2);
}`;

hostTest("a search finds a race between the threads of a shuffled program", async (folder) => {
  const program = await compileText(folder, "race.c", LOST_UPDATE, "-g");
  const sysroot = k.hostSysroot(await crossSysroot());
  const { finding } = k.explore(program, { sysroot, ...SHUFFLED });
  assertMatch(k.explainFinding(finding), /counter == 2/);
});
