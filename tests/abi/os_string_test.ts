import fc from "fast-check";
import { assertEquals } from "@std/assert";
import { fromOsString, toOsString } from "../../abi/os_string.ts";

const OPTIONS = { seed: 1, numRuns: 2000 };
/** The bytes at which UTF-8's rules change. */
const EDGES = [
  0x41,
  0x80,
  0x8f,
  0x90,
  0x9f,
  0xa0,
  0xb2,
  0xbd,
  0xbf,
  0xc1,
  0xc2,
  0xe0,
  0xed,
  0xef,
  0xf0,
  0xf4,
  0xf5,
];

Deno.test("any bytes come back from their string", () => {
  const bytes = fc.array(fc.constantFrom(...EDGES)).map((list) => Uint8Array.from(list));
  fc.assert(
    fc.property(bytes, (given) => assertEquals(fromOsString(toOsString(given)), given)),
    OPTIONS,
  );
});

Deno.test("UTF-8 is ordinary text, even beside a stray byte", () => {
  const property = fc.property(fc.string({ unit: "binary" }), (text) => {
    assertEquals(
      toOsString(Uint8Array.of(...new TextEncoder().encode(text), 0xff)),
      `${text}\udcff`,
    );
  });
  fc.assert(property, OPTIONS);
});
