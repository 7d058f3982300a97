// deno-lint-ignore-file require-yield
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { fails, runChecked, scenario, statusOf } from "../support/scenario.ts";

function* tell(sys) {
  yield* sys.print(
    [yield* sys.getpid(), yield* sys.getpgid(0), yield* sys.getcwd(), sys.env.A, ...sys.argv].join(
      " ",
    ),
  );
  return sys.argv.length;
}

Deno.test("companions start beside the first program, on its terms, and the status is the first one's", () => {
  const { stdout, status, companions } = runChecked(tell, {
    programs: { "/bin/one": tell, "/work/two": tell },
    alongside: [["one", "x y"], ["./two", "1", "2"]],
    cwd: "/work",
    env: { A: "a" },
  });
  assertEquals(stdout, "2 2 /work a script\n3 2 /work a one x y\n4 2 /work a ./two 1 2\n");
  assertEquals([status, companions], [1, [{ pid: 3, program: "one", status: 2 }, {
    pid: 4,
    program: "./two",
    status: 3,
  }]]);
});

Deno.test("a companion that cannot start is named", () => {
  assertThrows(
    () => runChecked(tell, { alongside: [["lost"]] }),
    k.UsageError,
    "cannot start /bin/lost: ENOENT",
  );
  assertThrows(
    () => runChecked(tell, { alongside: ["lost"] }),
    k.UsageError,
    "a list of arguments",
  );
});

Deno.test("a search finds that a companion can come too early, and the recording starts it again", () => {
  function* server(sys) {
    yield* sys.shmget(7, 1, k.IPC_CREAT | 0o600);
  }
  function* client(sys) {
    return (yield* sys.shmget(7, 1, 0)) === -1 ? 3 : 0;
  }
  const programs = { "/bin/client": client };
  const { finding } = k.explore(server, { programs, alongside: [["client"]], runs: 50 });
  assert(finding.summary.includes("client"), finding.summary);
  assertEquals(k.replay(finding.recording, server, { programs }).companions[0].status, 3);
});

scenario("the first working folder is made for the user, with those above it", function* (sys) {
  assertEquals(yield* sys.getcwd(), "/home/a b");
  assert((yield* sys.writeFile("own", "text")) >= 0);
  yield* fails(sys, k.EACCES, sys.mkdir("/other", 0o700));
}, { cwd: "home//a b/" });

Deno.test("a working folder that cannot be is refused", () => {
  assertThrows(() => runChecked(tell, { cwd: "/dev/null" }), k.UsageError, "null is not a folder");
  assertThrows(
    () => runChecked(tell, { cwd: "/proc/mine" }),
    k.UsageError,
    "/proc is the kernel's",
  );
});

scenario("a utility gives way to the user's own, and can be removed", function* (sys) {
  const run = function* (path) {
    return k.WEXITSTATUS(
      yield* statusOf(
        sys,
        yield* sys.fork(function* () {
          yield* sys.execve(path);
          return 127;
        }),
      ),
    );
  };
  assertEquals([yield* run("/bin/kept"), yield* run("/bin/replaced")], [1, 9]);
  assertEquals(yield* sys.readFile("/bin/text"), "mine");
  assertEquals(yield* sys.unlink("/bin/gone"), 0);
  assertEquals(yield* run("/bin/gone"), 127);
  assertEquals((yield* sys.readdir("/bin")).filter((name) => name[0] !== ".").sort(), [
    "kept",
    "replaced",
    "text",
    "unused",
  ]);
}, {
  utilities: Object.fromEntries(
    ["kept", "replaced", "text", "gone", "unused"].map((name) => [name, function* () {
      return 1;
    }]),
  ),
  programs: {
    "/bin/replaced": function* () {
      return 9;
    },
  },
  files: { "/bin/text": "mine" },
});

scenario("a given file takes the place of a device", function* (sys) {
  assertEquals([yield* sys.readFile("/dev/tty"), yield* sys.readFile("/dev/urandom")], ["a", "b"]);
}, { files: { "/dev/tty": "a", "/dev/urandom": "b" }, tty: true });

Deno.test("a companion that its own alarm ends is a finding, and one that another ends is none", () => {
  const findingOf = (first, companion) =>
    k.explore(first, { programs: { "/bin/other": companion }, alongside: [["other"]], runs: 20 })
      .finding?.summary;
  function* waits(sys) {
    yield* sys.setitimer(k.ITIMER_REAL, { sec: 1 });
    yield* sys.pause();
  }
  assertEquals(findingOf(function* () {}, waits), "other ends with status 142");
  assertEquals(
    findingOf(function* (sys) {
      yield* sys.kill(3, k.SIGTERM);
    }, waits),
    undefined,
  );
});
