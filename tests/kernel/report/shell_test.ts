// The notes on failed calls, where the bundled shell makes them.

import { assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { UTILITIES as utilities } from "kernlet/programs";
import { compileText, hostTest } from "../../support/host.ts";

function told(args, options = {}) {
  const machine = new k.Machine({ utilities, cwd: "/work", ...options });
  return k.explain(machine.run(utilities.sh, ["sh", ...args])).join("\n");
}

Deno.test("a session's typos are not told again, but for one that it ends with", () => {
  const typos = "sl\n./reader\ncat nothing\ngerp x\n";
  assertEquals(told([], { stdin: `${typos}false\n` }), "");
  assertMatch(
    told([], { stdin: typos }),
    /^execve of "\/bin\/gerp" [^\n]*\n +--bin[^\n]*\n[^\n]*$/,
  );
});

Deno.test("a command that is not found is one note, and a shell's probing is none", () => {
  assertMatch(told(["-c", "./reader"]), /^execve of "\.\/reader" [^\n]*\n +--bin[^\n]*\n[^\n]*$/);
  assertEquals(told(["-c", "./reader 2>/dev/null; true"]), "");
  assertEquals(told(["-c", "PATH=.:/bin; sleep 0; false"]), "");
  assertMatch(told(["-c", "echo >log"], { cwd: "/" }), /"log" gave EACCES[^]*--cwd/);
});

Deno.test("text that the shell runs in the kernel's place is no failure", () => {
  const script = function* (sys) {
    yield* sys.chmod("plain", 0o755);
    yield* sys.execve("/bin/sh", ["sh", "-c", "./plain; ./dos; false"]);
  };
  const files = { "/plain": "echo one\n", "/dos": "#!/bin/sh\r\necho two\r\n" };
  const report = new k.Machine({ utilities, files }).run(script);
  assertEquals([report.stdout, report.failedExecs], ["one\ntwo\n", undefined]);
});

hostTest("a command that system cannot start has the caller's line", async (folder) => {
  const source = `#include <stdlib.h>\nint main(void) {\n  system("./reader; true");\n}`;
  const program = await compileText(folder, "writer.c", source, "-w", "-g", "-static");
  assertMatch(
    k.explain(new k.Machine({ utilities }).run(program))[0],
    /^execve of "\.\/reader" gave ENOENT inside system at main \(.*writer\.c:3\)/,
  );
});
