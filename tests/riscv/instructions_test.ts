// Random instructions, on random registers, do here what they do under qemu-user.

import { assert, assertEquals } from "@std/assert";
import { Machine } from "kernlet";
import { seededRandom } from "../../kernel/random.ts";
import { decode } from "../../userland/riscv/decode/decode.ts";
import { ARITHMETIC } from "../../userland/riscv/execute/integer.ts";
import { build, CROSS_CC, execute, hostTest, outputOf } from "../support/host.ts";
import { bitManipulationWord } from "./bit_manipulation.ts";

const COUNT = Number(Deno.env.get("INSTRUCTION_COUNT") ?? 6000);
const DATA = 0x240000000n;
/** See `forQemu` for the last of these. */
const CPU = "rv64,zba=true,zbb=true,zbc=false,zbs=true,xventanacondops=true";
const OPCODES = [
  0x33,
  0x3b,
  0x13,
  0x1b,
  0x37,
  0x17,
  0x6f,
  0x67,
  0x63,
  0x03,
  0x23,
  0x07,
  0x27,
  0x2f,
  0x2f,
  0x73,
  0x43,
  0x47,
  0x4b,
  0x4f,
];
const FIELDS = [
  "signal",
  "memory",
  "fcsr",
  ...Array.from({ length: 32 }, (_, index) => [index ? `x${index}` : "pc", `f${index}`]).flat(),
];

const random = seededRandom(Number(Deno.env.get("INSTRUCTION_SEED") ?? 1));
const pick = (...choices) => choices[random() % choices.length];
const bits = (width) => BigInt.asUintN(width, BigInt(random()) << 32n | BigInt(random()));

/** Most random words are illegal, so the fields are steered towards legal values. */
function instructionWord() {
  const set = (word, low, width, value) => word & ~((1 << width) - 1 << low) | value << low;
  const family = random() % 12;
  if (family === 0) return random() & 0xffff & ~pick(1, 2, 3);
  if (family > 9) return bitManipulationWord(random);
  const opcode = family < 5 ? 0x53 : pick(...OPCODES);
  let word = set(random(), 0, 7, opcode);
  if (random() % 10 === 0) return word;
  if (opcode >= 0x43 && opcode <= 0x53) {
    word = set(set(word, 26, 1, 0), 12, 3, pick(0, 1, 2, 3, 4, 7));
  }
  if (opcode === 0x53) word = set(word, 27, 5, pick(0, 1, 2, 3, 4, 5, 8, 11, 20, 24, 26, 28, 30));
  if (opcode === 0x53 && (word >>> 27) >= 8 && (word >>> 27) !== 20) {
    word = set(word, 20, 5, pick(0, 0, 1, 2, 3));
  }
  if (opcode === 0x33 || opcode === 0x3b || opcode === 0x1b) {
    word = set(word, 25, 7, pick(0, 1, 32));
  }
  if (opcode === 0x2f) word = set(set(word, 12, 3, pick(2, 3)), 27, 2, pick(0, 0, 0, 1, 2, 3));
  if (opcode === 0x67) word = set(word, 12, 3, 0);
  return opcode === 0x73 ? set(word, 20, 12, pick(1, 2, 3)) : word;
}

/** Not a loop, a jump into itself, a clock, or an `sc`, whose failure may or may not fault. */
function isComparable(word) {
  const { kind, name, imm } = decode(word);
  if ((kind === "jal" || kind === "branch") && (imm === 0 || imm === 2)) return false;
  // qemu 7.2 gives SIGSEGV for the breakpoint six bytes before the end of the code's page.
  if ((kind === "jal" || kind === "branch") && imm === 2042) return false;
  // qemu runs some vector loads and stores even with that extension off.
  if (kind === "illegal" && (word & 0x5f) === 0x07) return false;
  return kind !== "ecall" && name !== "sc" && !(kind === "csr" && imm > 3);
}

/**
 * qemu 7.2 does not know Zicond. It does know the two instructions of Ventana's that Zicond made
 * standard, `vt.maskc` and `vt.maskcn`, which differ from them only in their encoding.
 */
function forQemu([word, ...state]) {
  const funct3 = { "czero.eqz": 6n, "czero.nez": 7n }[decode(Number(word)).name];
  return [funct3 ? word & 0x01ff8f80n | funct3 << 12n | 0x7bn : word, ...state];
}

/** When the low word is 0, qemu 7.2's `ctzw` goes on to count the high word's zeros. */
function meetsQemuBug([word, _fcsr, ...registers]) {
  const { name, rs1 } = decode(Number(word));
  return name === "ctzw" && rs1 !== 0 && BigInt.asUintN(32, registers[rs1 - 1]) === 0n;
}

function integer() {
  const edge = (1n << pick(0n, 31n, 32n, 63n, 64n)) + pick(-2n, -1n, 0n, 1n);
  return pick(
    edge,
    -edge,
    bits(64),
    bits(6),
    // Some bytes are 0. It is too large to be an address, where qemu might have its own memory.
    bits(64) & bits(64) & bits(64) | 1n << 52n,
    0n,
    BigInt.asIntN(32, bits(32)),
    DATA + 2048n + pick(0n, 0n, 8n, bits(3)),
  );
}

function float(exponentBits, fractionBits) {
  const top = (1n << BigInt(exponentBits)) - 1n;
  const exponent = pick(
    0n,
    1n,
    top - 1n,
    top,
    top / 2n + bits(3) - 4n,
    top / 2n + bits(1),
    top / 2n + pick(30n, 31n, 32n, 62n, 63n, 64n),
    top / 2n - pick(126n, 127n, 140n) & top,
    bits(exponentBits),
  );
  const all = (1n << BigInt(fractionBits)) - 1n;
  const fraction = pick(
    0n,
    1n,
    all,
    all - bits(2),
    bits(fractionBits),
    bits(fractionBits),
    bits(3) << BigInt(fractionBits - 3),
  );
  return (bits(1) << BigInt(exponentBits) | exponent) << BigInt(fractionBits) | fraction;
}

function testCase(word) {
  const isSingle = (decode(word).size === 4) !== (decode(word).name === "fcvt.float");
  const register = () =>
    isSingle && random() % 20 ? float(8, 23) | 0xffffffffn << 32n : float(11, 52);
  // Mostly with no flags raised, and often with only "inexact", as real programs have them.
  const fcsr = pick(0, 0, 0, 1, 2, 3, 4, 5) << 5 | pick(0, 0, 1, 1, random() % 32);
  return [
    BigInt(word >>> 0),
    BigInt(fcsr),
    // The pc is exact only up to 2⁵³, far past any address.
    ...Array.from(
      { length: 31 },
      () => decode(word).kind === "jalr" ? BigInt.asIntN(50, integer()) : integer(),
    ),
    ...Array.from({ length: 32 }, register),
  ];
}

Deno.test("ctzw counts no further than the low word", () => {
  assertEquals([0n, 1n << 40n].map((value) => ARITHMETIC.ctzw(value, 0n)), [32n, 32n]);
});

hostTest("random instructions agree with qemu-user", async (folder) => {
  await execute("qemu-riscv64", ["--version"]);
  const flags = [
    "-O1",
    "-static",
    "-nostdlib",
    "-fno-stack-protector",
    "-mcmodel=medany",
    "-Wl,--no-relax,-Ttext-segment=0x351230000",
  ];
  const stepper = await build(CROSS_CC, folder, ...flags, `${import.meta.dirname}/stepper.c`);
  const machine = async (stdin) => new Machine({ stdin }).run(await Deno.readFile(stepper)).stdout;
  const met = new Set();
  for (let done = 0; done < COUNT; done += 6000) {
    const cases = Array.from({ length: 6000 }, instructionWord).filter(isComparable).map(testCase)
      .filter((one) => !meetsQemuBug(one));
    const encode = (all) => new Uint8Array(BigUint64Array.from(all.flat()).buffer);
    const qemu = outputOf("timeout", ["-s", "KILL", "60", "qemu-riscv64", "-cpu", CPU, stepper], {
      input: encode(cases.map(forQemu)),
    });
    const [ours, theirs] = [await machine(encode(cases)), await qemu].map((text) =>
      text.trimEnd().split("\n")
    );
    assertEquals([ours.length, theirs.length], [cases.length, cases.length]);
    for (const [index, [word, fcsr, ...registers]] of cases.entries()) {
      const instruction = decode(Number(word));
      met.add(`${instruction.kind} ${instruction.name} ${instruction.size}`);
      if (ours[index] === theirs[index]) continue;
      const [got, wanted] = [ours[index].split(" "), theirs[index].split(" ")];
      const differences = FIELDS.flatMap((field, at) =>
        got[at] === wanted[at] ? [] : `${field} is ${got[at]}, not ${wanted[at]}`
      );
      const operands = [
        registers[instruction.rs1 - 1],
        ...["rs1", "rs2", "rs3"].map((field) => registers[31 + instruction[field]]),
      ];
      throw new Error(
        `${word.toString(16)} ${JSON.stringify(instruction)}, fcsr ${fcsr}, on ${
          operands.map((value) => value?.toString(16))
        }: ${differences.join("; ")}`,
      );
    }
  }
  assert(met.size > 130, `only ${met.size} different instructions were met`);
  const names = new Set([...met].map((description) => description.split(" ")[1]));
  assertEquals(Object.keys(ARITHMETIC).filter((name) => !names.has(name)), []);
});
