// The calls that describe the machine, and its seeded randomness.

import { assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import * as k from "kernlet";
import { addi, EXIT, makeElf } from "../riscv/make_elf.ts";
import { BASE, mapAt } from "../support/memory.ts";
import { fails, inChild, runChecked, scenario } from "../support/scenario.ts";

scenario(
  "uname, sysinfo and sched_getaffinity describe one riscv64 processor and its RAM",
  function* (sys) {
    yield* mapAt(sys, BASE);
    yield* sys.syscall("uname", BASE);
    assertEquals([yield* sys.loadString(BASE), yield* sys.loadString(BASE + 4 * 65)], [
      "Linux",
      "riscv64",
    ]);
    yield* sys.syscall("sysinfo", BASE);
    assertEquals([yield* sys.load64(BASE + 32), yield* sys.load16(BASE + 80)], [2n ** 22n, 1]);
    assertEquals([yield* sys.syscall("sched_getaffinity", 0, 128, BASE), yield* sys.load64(BASE)], [
      8,
      1n,
    ]);
    yield* fails(sys, k.ESRCH, sys.syscall("sched_getaffinity", 99, 128, BASE));
    yield* sys.syscall("clock_getres", k.CLOCK_MONOTONIC, BASE);
    assertEquals(yield* sys.load64(BASE + 8), 100n);
  },
);

scenario("a child's time counts for its parent once it has been waited for", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* inChild(sys, function* () {
    for (let step = 0; step < 200_000; step++) yield* sys.load8(BASE);
  });
  yield* sys.syscall("getrusage", -1, BASE);
  assertEquals(yield* sys.load64(BASE + 8), 20_000n);
  assertEquals(yield* sys.syscall("times", BASE), 2);
  assertEquals([yield* sys.load64(BASE), yield* sys.load64(BASE + 16)], [0n, 2n]);
});

scenario("oom_score_adj keeps a value in range, and a child inherits it", function* (sys) {
  const path = "/proc/self/oom_score_adj";
  yield* sys.writeFile(path, "500");
  yield* fails(sys, k.EINVAL, sys.writeFile(path, "1001"));
  yield* inChild(sys, function* () {
    assertEquals(yield* sys.readFile(path), "500\n");
  });
});

Deno.test("getrandom follows the seed", () => {
  const draw = (seed) =>
    runChecked(function* (sys) {
      yield* mapAt(sys, BASE);
      yield* sys.syscall("getrandom", BASE, 16, 0);
      yield* sys.print((yield* sys.loadBytes(BASE, 17)).toHex());
    }, { seed }).stdout;
  assertMatch(draw(1), /^(?!0{32}).{32}00\n$/);
  assertEquals(draw(1), draw(1));
  assertNotEquals(draw(1), draw(2));
});

Deno.test("a binary's counters read the virtual clock", () => {
  const readTime = 0xc0102573;
  assertEquals(
    runChecked(makeElf([...Array(150).fill(addi(0, 0, 0)), readTime, ...EXIT])).status,
    150,
  );
});
