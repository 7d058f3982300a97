import { assertEquals } from "@std/assert";
import { findIdleCall } from "../../tools/cli/find_idle_call.ts";

const HELPER = "function* lock(sys) {}\n";

Deno.test("a bare call of the script's own generator is found, with its line", () => {
  for (
    const code of ["lock(sys);", "if (x) { lock(id(1), ')') }", "/* a */ lock(\r\n  sys,\r\n);"]
  ) {
    assertEquals(findIdleCall(HELPER + code), { name: "lock", line: 2 }, code);
  }
});

Deno.test("a call whose generator is used, or that is no such call, is left alone", () => {
  const innocent = [
    "yield* lock(sys);",
    "yield*\n  lock(sys);",
    "sys.fork((sys) => lock(sys));",
    "const steps = lock(sys);",
    "lock(sys).next();",
    "door.lock(sys);",
    "// ; lock(sys);",
    "print(`; lock(sys);`);",
    "const door = { lock(sys) {} };",
    "{ const lock = () => {}; lock(); }",
  ];
  for (const code of innocent) assertEquals(findIdleCall(HELPER + code), undefined, code);
});
