// An instruction of an extension that kernlet lacks is explained by that extension's name.

import { assertEquals, assertMatch } from "@std/assert";
import { Machine, SIGILL } from "kernlet";
import { EXIT, makeElf } from "./make_elf.ts";

/** As LLVM 22 assembles them. */
const WORDS = [
  [0x0c05f557, "V"], // vsetvli a0, a1, e8, m1, ta, ma
  [0x02050087, "V"], // vle8.v v1, (a0)
  [0x020550a7, "V"], // vse16.v v1, (a0)
  [0x02057087, "V"], // vle64.v v1, (a0)
  [0x022180d7, "V"], // vadd.vv v1, v2, v3
  [0xc2202573, "V"], // csrr a0, vlenb
  [0xa2812277, "Zvk"], // vaesem.vv v4, v8
  [0x000081c8, "Zcb"], // c.lbu a0, 1(a1)
  [0x00008da8, "Zcb"], // c.sh a0, 2(a1)
  [0x00009d4d, "Zcb"], // c.mul a0, a1
  [0x00009d71, "Zcb"], // c.zext.w a0
  [0x00006181, "Zcmop"], // c.mop.3
  [0xcdc5c573, "Zimop"], // mop.r.28 a0, a1
  [0xcec5c573, "Zimop"], // mop.rr.7 a0, a1, a2
  [0x0ac59533, "Zbc"], // clmul a0, a1, a2
  [0x0ac5b533, "Zbc"], // clmulh a0, a1, a2
  [0xf2180553, "Zfa"], // fli.d fa0, 1.0
  [0x28c5b553, "Zfa"], // fmaxm.s fa0, fa1, fa2
  [0x4255f553, "Zfa"], // froundnx.d fa0, fa1
  [0xc2859553, "Zfa"], // fcvtmod.w.d a0, fa1, rtz
  [0xa2c5d553, "Zfa"], // fltq.d a0, fa1, fa2
  [0x4485f553, "Zfbfmin"], // fcvt.bf16.s fa0, fa1
  [0x40658553, "Zfbfmin"], // fcvt.s.bf16 fa0, fa1
  [0x00054507, "Q"], // flq fa0, 0(a0)
  [0x06c5f553, "Q"], // fadd.q fa0, fa1, fa2
  [0x4235f553, "Q"], // fcvt.d.q fa0, fa1
  [0x00a51127, "Zfh"], // fsh fa0, 2(a0)
  [0x6cc5f543, "Zfh"], // fmadd.h fa0, fa1, fa2, fa3
  [0x40258553, "Zfh"], // fcvt.s.h fa0, fa1
  [0x4415f553, "Zfh"], // fcvt.h.d fa0, fa1
  [0x0045200f, "Zicboz"], // cbo.zero (a0)
  [0x0025200f, "Zicbom"], // cbo.flush (a0)
  [0x3405a52f, "Zalasr"], // lw.aq a0, (a1)
  [0x00b6152f, "Zabha"], // amoadd.h a0, a1, (a2)
  [0x28b6352f, "Zacas"], // amocas.d a0, a1, (a2)
  [0x28c7452f, "Zacas"], // amocas.q a0, a2, (a4)
  [0x00d00073, "Zawrs"], // wrs.nto
  [0x01d00073, "Zawrs"], // wrs.sto
  [0x08c5c533, "Zbkb"], // pack a0, a1, a2
  [0x08c5c53b, "Zbkb"], // packw a0, a1, a2
  [0x08c5f533, "Zbkb"], // packh a0, a1, a2
  [0x6875d513, "Zbkb"], // brev8 a0, a1
  [0x28c5c533, "Zbkx"], // xperm8 a0, a1, a2
  [0x32c58533, "Zkn"], // aes64es a0, a1, a2
  [0x7ec58533, "Zkn"], // aes64ks2 a0, a1, a2
  [0x31359513, "Zkn"], // aes64ks1i a0, a1, 3
  [0x10759513, "Zkn"], // sha512sig1 a0, a1
  [0xb0c58533, "Zks"], // sm4ed a0, a1, a2, 2
  [0x10959513, "Zks"], // sm3p1 a0, a1
  [0x01501573, "Zkr"], // csrrw a0, seed, zero
  [0x02c5950b, "vendor"], // th.addsl a0, a1, a2, 1
] as const;

function reasonFor(word: number): string {
  const [death] = new Machine().run(makeElf([word, ...EXIT])).deaths;
  assertEquals(death.signal, SIGILL);
  return death.fault!.reason;
}

Deno.test("an instruction of another extension is explained by name, with the cure", () => {
  for (const [word, extension] of WORDS) {
    assertMatch(reasonFor(word), new RegExp(`from (the|a) ${extension}\\b.*-march=rv64gc$`));
  }
});

Deno.test("a word of no extension is blamed on none", () => {
  for (const word of [0, 0xffffffff, 0x30200073, 0x7e001033]) {
    assertEquals(reasonFor(word), "that is no RV64GC user instruction");
  }
});
