// Translated code does just what the interpreter does, and stops at just the same instruction.

import { assert, assertEquals } from "@std/assert";
import { Machine } from "kernlet";
import { allIds } from "../../kernel/process/credentials.ts";
import { seededRandom } from "../../kernel/random.ts";
import { run } from "../../kernel/run.ts";
import { swapModule } from "../../kernel/swap/mod.ts";
import { install } from "../../machine/install.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { decode } from "../../userland/riscv/decode/decode.ts";
import { ARITHMETIC as INTERPRETED } from "../../userland/riscv/execute/integer.ts";
import { Hardware } from "../../userland/riscv/mod.ts";
import { ARITHMETIC as TRANSLATED } from "../../userland/riscv/translate/arithmetic.ts";
import { Translator } from "../../userland/riscv/translate/translator.ts";
import { access, assemble, i32, OP } from "../../userland/riscv/translate/wasm.ts";
import { bootKernelWith } from "../support/kernel.ts";
import { bitManipulationWord } from "./bit_manipulation.ts";
import { addi, EXIT, makeElf } from "./make_elf.ts";

const FRAMES = 64;
const [SP, DATA] = [2, 8];

/** A loop of random instructions over two pages. Its accesses start from sp or s0, which it keeps. */
function randomProgram(seed) {
  const random = seededRandom(seed);
  const halves = [];
  const add = (word, length = 4) =>
    halves.push(...[word & 0xffff, word >>> 16].slice(0, length / 2));
  add(0x00018437); // lui s0, 0x18
  add(addi(SP, DATA, 2000));
  for (let register = 9; register < 32; register++) add(random() & ~0xfff | register << 7 | 0x37);
  const start = halves.length;
  while (halves.length < 2600) {
    let opcode = [0x33, 0x33, 0x3b, 0x3b, 0x13, 0x1b, 0x03, 0x23, 0x17, 0x63][random() % 14];
    let word = opcode ? random() & ~0x7f | opcode : random();
    if (opcode === 0x33 || opcode === 0x3b) {
      word = word & 0x01ffffff | [0, 1, 32][random() % 3] << 25;
    }
    if (random() % 6 === 0) [opcode, word] = [undefined, bitManipulationWord(random)];
    if (opcode === 0x03 || opcode === 0x23) word = word & ~(31 << 15) | DATA << 15;
    // A branch skips the one full instruction that is added after it.
    if (opcode === 0x63) word = word & 0x01fff07f | 8 << 7;
    const { kind, rd, rs1, length } = decode(word);
    const safe = ["register", "immediate", "auipc"].includes(kind) ||
      opcode === 0x63 && kind === "branch" ||
      /load|store/.test(kind) && (rs1 === SP || rs1 === DATA);
    if (!safe || rd === SP || rd === DATA) continue;
    add(word, length);
    if (kind === "branch") add(addi(9, 9, 1));
  }
  // auipc t0, -1; jalr ra, back to the start.
  const back = 2 * (start - halves.length) + 4096;
  add(0xfffff297);
  add(back << 20 | 5 << 15 | 1 << 7 | 0x67);
  return makeElf(
    new Uint32Array(Uint16Array.from([...halves, 0].slice(0, halves.length + 1 & ~1)).buffer),
  );
}

function finalState(program, maxSteps, translator, policy) {
  const hardware = new Hardware(FRAMES, translator);
  const kernel = bootKernelWith({
    memory: new PhysicalMemory(hardware.ram, undefined, hardware.tlb),
  });
  if (policy) swapModule({ slots: 1, resident: FRAMES, policy })(kernel);
  const credentials = { uid: allIds(0), gid: allIds(0), groups: [] };
  const executable = hardware.binaryFormat(install(kernel, credentials, "/program", program));
  const { outcome, steps } = run(kernel, { executable, argv: [], credentials, maxSteps });
  const { cpu: { registers: { pc, x, f } }, spare } = kernel.first.leader.context;
  return { outcome, steps, spare, pc, x: [...x], f: [...f], ram: hardware.ram.bytes.toBase64() };
}

Deno.test("random programs end in the same state, interpreted or translated", () => {
  for (let seed = 1; seed <= 25; seed++) {
    const program = randomProgram(seed);
    const interpreted = finalState(program, 60 + seed);
    const translator = new Translator(FRAMES * 4096, seed % 2 ? 0 : 700);
    assertEquals(finalState(program, 60 + seed, translator), interpreted, `seed ${seed}`);
    assertEquals(interpreted.outcome, "step-limit");
    assert(translator.pc !== 0, "translated code ran");
  }
});

Deno.test("a policy hears of the same pages in the same order, and leaves each at the same time", () => {
  const heard = (program, translator) => {
    const spans = [];
    const policy = (now) => ({
      onReference(frame) {
        if (spans.at(-1)?.frame !== frame) spans.push({ frame });
        spans.at(-1).last = now();
      },
    });
    finalState(program, 100, translator, policy);
    assert(spans.length > 1000);
    return spans;
  };
  for (let seed = 1; seed <= 5; seed++) {
    const translator = new Translator(FRAMES * 4096, 0);
    assertEquals(heard(randomProgram(seed), translator), heard(randomProgram(seed)));
    assert(translator.pc !== 0, "translated code ran");
  }
});

Deno.test("each translated operation gives the interpreter's result on edge values", () => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const table = new WebAssembly.Table({ initial: 0, element: "anyfunc" });
  const cells = new BigInt64Array(memory.buffer);
  const cell = (index) => [i32(0), access(OP.ld, 8 * index)];
  const edges = [0n, 5n, 7n, 15n, 31n, 32n, 63n].flatMap((
    power,
  ) => [1n << power, (1n << power) - 1n]);
  const values = [...edges, 0x0123_0067_89ab_00efn, 0x8000_0100_7f00_8001n]
    .flatMap((value) => [value, ~value]).map((value) => BigInt.asIntN(64, value));
  for (const [name, translate] of Object.entries(TRANSLATED)) {
    const body = [i32(0), translate(cell(0), cell(1)), access(OP.sd, 16), i32(0)];
    const module = new WebAssembly.Module(assemble(0, 0, body));
    const { exports } = new WebAssembly.Instance(module, { k: { memory, table } });
    for (const a of values) {
      for (const b of values) {
        cells.set([a, b]);
        exports.run(0, 0);
        assertEquals(cells[2], BigInt.asIntN(64, INTERPRETED[name](a, b)), `${name} ${a} ${b}`);
      }
    }
  }
});

Deno.test("a store to hot code takes effect at once", () => {
  const program = makeElf([
    0x00000297, // auipc t0, 0
    0x000103b7, // again: lui t2, 0x10
    addi(10, 0, 1), // loop: li a0, 1, which is replaced
    addi(7, 7, -1),
    0xfe039ce3, // bnez t2, loop
    0x00031a63, // bnez t1, out
    0x0302a303, // lw t1, 48(t0)
    0x0062a423, // sw t1, 8(t0)
    addi(0, 0, 0),
    0xfe1ff06f, // j again
    ...EXIT, // out:
    addi(10, 0, 42),
  ]);
  assertEquals(new Machine().run(program).status, 42);
});
