import { assertEquals } from "@std/assert";
import { errnoName, errnoNumber } from "../../abi/names.ts";
import { CROSS_CC, hostTest, outputOf } from "../support/host.ts";

hostTest("every errno of the C library's headers has its name and number", async () => {
  const macros = await outputOf(CROSS_CC, ["-dM", "-E", "-"], { input: "#include <errno.h>\n" });
  const found = [...macros.matchAll(/^#define (E[A-Z0-9]+) (\w+)$/gm)];
  assertEquals(found.length, 134);
  for (const [, name, value] of found) {
    const number = errnoNumber(name);
    assertEquals(number, Number(value) || errnoNumber(value), name);
    assertEquals(errnoName(number), Number(value) ? name : value);
  }
});

Deno.test("what is no errno has no name and no number", () => {
  assertEquals([0, 41, 58, 134].map(errnoName), ["0", "41", "58", "134"]);
  assertEquals(["EBOGUS", "constructor", ""].map(errnoNumber), [undefined, undefined, undefined]);
});
