// Good files start; bad ones are refused with the cure; and no file or code harms the host.

import fc from "fast-check";
import { assert, assertEquals, assertObjectMatch, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { fails, runChecked, scenario, statusOf } from "../support/scenario.ts";
import { addi, BASE, ENTRY, EXIT, makeElf } from "./make_elf.ts";

const SEVEN = [addi(10, 0, 7), ...EXIT];

Deno.test("an executable runs, at a fixed address or wherever it is put", () => {
  assertEquals(runChecked(makeElf(SEVEN)).status, 7);
  assertEquals(
    runChecked(makeElf(SEVEN, { type: 3, entry: ENTRY - BASE }, { address: 0 })).status,
    7,
  );
});

Deno.test("a position-independent executable is aligned as it asks, if that is a power of two", () => {
  for (const [alignment, aligned] of [[2 ** 16, true], [2 ** 30, true], [3 * 2 ** 16, false]]) {
    const file = makeElf([0], { type: 3, entry: ENTRY - BASE }, { address: 0, alignment });
    const start = runChecked(file).deaths[0].fault.mapping.start;
    assertEquals(start % (aligned ? alignment : 2 ** 16) === 0, aligned);
  }
});

Deno.test("a bad file is refused, with the cure", () => {
  for (
    const [file, message] of [
      [
        makeElf(SEVEN, { machine: 62 }),
        "prog is built for x86-64; build it with riscv64-linux-gnu-gcc",
      ],
      [makeElf(SEVEN, { wordSize: 1 }), "32-bit RISC-V"],
      [makeElf(SEVEN, { type: 1 }), "object file"],
      [makeElf(SEVEN, {}, { type: 3, fileSize: 1 }), "the name of its loader"],
      [makeElf(SEVEN).subarray(0, 40), "truncated"],
      [makeElf(SEVEN).subarray(0, 100), "truncated"],
      [makeElf(SEVEN).subarray(0, 260), "truncated"],
      [makeElf(SEVEN, {}, { memorySize: 1 }), "damaged"],
      [makeElf(SEVEN, {}, { address: BASE + 1 }), "damaged"],
      [makeElf(SEVEN, {}, { memorySize: Infinity }), "outside user space"],
      [makeElf(SEVEN, { entry: 0x900000 }), "no entry point"],
      [new Uint8Array(), "not an ELF executable"],
    ]
  ) assertThrows(() => new k.Machine().run(file, ["prog"]), k.UsageError, message);
});

scenario("a script execs a binary, given or written; a bad one is ENOEXEC", function* (sys) {
  yield* sys.writeFile("/tmp/written", makeElf([addi(10, 0, 9), ...EXIT]));
  yield* sys.chmod("/tmp/written", 0o700);
  for (const [path, status] of [["/given", 7], ["/tmp/written", 9]]) {
    const child = yield* sys.fork(function* () {
      yield* sys.execve(path);
    });
    assertEquals(yield* statusOf(sys, child), status << 8);
  }
  yield* fails(sys, k.ENOEXEC, sys.execve("/foreign"));
}, { files: { "/given": makeElf(SEVEN), "/foreign": makeElf(SEVEN, { machine: 62 }) } });

Deno.test("what the CPU refuses is a signal, with the reason", () => {
  for (
    const [words, signal, address] of [
      [[0], k.SIGILL, ENTRY],
      [[0x30200073], k.SIGILL, ENTRY], // mret
      [[0x02005053], k.SIGILL, ENTRY], // fadd.d, in rounding mode 5
      [[addi(0, 0, 0), 0x00100073], k.SIGTRAP, ENTRY + 4],
      [[addi(5, 0, 2), 0x0002a02f], k.SIGBUS, 2], // amoadd.w at 2
      [[0xfff03023 & ~0x01f00000 | 0xf80], k.SIGSEGV, -1], // sd at -1
      [[0x00000067], k.SIGSEGV, 0], // a jump to 0
    ]
  ) assertObjectMatch(runChecked(makeElf(words)).deaths[0], { signal, fault: { address } });
});

Deno.test("a damaged file is refused or runs", () => {
  const change = fc.tuple(
    fc.integer({ min: 4, max: 119 }),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 255)),
  );
  const outcomes = new Set();
  const machine = new k.Machine({ memory: 2 ** 20, maxSteps: 50 });
  fc.assert(
    fc.property(fc.array(change, { minLength: 1, maxLength: 4 }), (changes) => {
      // It faults, so that its sections are read too.
      const file = makeElf([addi(10, 0, 1), 0], { shoff: 8, shnum: 3 });
      for (const [offset, byte] of changes) file[offset] = byte;
      try {
        outcomes.add(machine.run(file).outcome);
      } catch (error) {
        if (!(error instanceof k.UsageError)) throw error;
        outcomes.add("refused");
      }
    }),
    { seed: 5, numRuns: 2000 },
  );
  assert(outcomes.has("refused") && outcomes.has("killed"));
});

Deno.test("random bytes, and syscalls with random registers, never raise a host exception", () => {
  const call = fc.integer({ min: 17, max: 280 }).map((number) => [addi(17, 0, number), 0x73]);
  const setting = fc.tuple(
    fc.integer({ min: 10, max: 15 }),
    fc.constantFrom(0, 2),
    fc.integer({ min: -64, max: 64 }),
  ).map((fields) => [addi(...fields)]);
  const bytes = fc.tuple(fc.nat(0xffff), fc.nat(0xffff)).map(([high, low]) => [high << 16 | low]);
  const piece = fc.oneof(call, setting, setting, bytes);
  const machine = new k.Machine({
    memory: 2 ** 20,
    maxSteps: 200,
    checkEverySyscall: true,
    onEvent: k.formatEvent,
    traceAccesses: true,
  });
  const statuses = new Set();
  fc.assert(
    fc.property(
      fc.oneof(fc.array(bytes, { size: "medium" }), fc.array(piece, { size: "medium" })),
      (pieces) => {
        const report = machine.run(makeElf(pieces.flat()));
        k.explain(report);
        statuses.add(report.status - 128);
      },
    ),
    { seed: 6, numRuns: 1500 },
  );
  assert(statuses.has(k.SIGILL) && statuses.has(k.SIGSEGV));
});
