// `#!` lines.

import { assertEquals, assertStringIncludes } from "@std/assert";
import * as k from "kernlet";
import { build, crossBuild, HOST_CC, hostTest, outputOf, Unavailable } from "../support/host.ts";
import { runChecked, scenario, statusOf } from "../support/scenario.ts";

hostTest("a #! line is read as the host's Linux reads it", async (folder) => {
  if (Deno.build.os !== "linux") throw new Unavailable(`the host is ${Deno.build.os}, not Linux`);
  const source = `${import.meta.dirname}/shebang.c`;
  const expected = await outputOf(await build(HOST_CC, folder, source), [folder]);
  assertStringIncludes(expected, "spaces: [./show] [two  words] [./script] [one] as ./script\n");
  const machine = new k.Machine({ checkEverySyscall: true });
  assertEquals(machine.run(await crossBuild(folder, source), ["shebang", "/tmp"]).stdout, expected);
});

function* exitWithUser(sys) {
  return yield* sys.geteuid();
}

scenario("the interpreter's set-id bits count, and the script's do not", function* (sys) {
  const userOfScript = function* () {
    const child = yield* sys.fork(function* () {
      yield* sys.execve("/script");
    });
    return k.WEXITSTATUS(yield* statusOf(sys, child));
  };
  yield* sys.chown("/script", 7, 7);
  yield* sys.chmod("/script", 0o4755);
  assertEquals(yield* userOfScript(), 0);
  yield* sys.chown("/whoami", 9, 9);
  yield* sys.chmod("/whoami", 0o4755);
  assertEquals(yield* userOfScript(), 9);
}, { uid: 0, files: { "/script": "#!/whoami\n" }, programs: { "/whoami": exitWithUser } });

Deno.test("a given file with a #! line can be run at once", () => {
  const { stdout } = runChecked(function* (sys) {
    yield* sys.execve("/script", ["ignored", "last"]);
  }, {
    files: { "/script": "#!/echo -n\n" },
    programs: {
      "/echo": function* (sys) {
        yield* sys.print(sys.argv.join());
      },
    },
  });
  assertEquals(stdout.trim(), "/echo,-n,/script,last");
});
