// sweep, explore and replay, through the real command.

import { join } from "node:path";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { inFolder, kernlet, kernletWith, ROOT, script } from "../support/command.ts";

const RACE = script(`const page = yield* sys.shmat(yield* sys.shmget(0, 4, 0o600));
function* add() { yield* sys.store32(page, (yield* sys.load32(page)) + 1); }
const child = yield* sys.fork(add);
yield* add();
yield* sys.waitpid(child);
return (yield* sys.load32(page)) === 2 ? 0 : 1;`);

Deno.test("a finding is saved, moves with its program, and notices changes", () =>
  inFolder({ "a/race.ts": RACE }, async (folder) => {
    const found = await kernlet(["explore", "--save", "a/it's.json", "a/race.ts"], folder);
    assertEquals(found.code, 1);
    assertStringIncludes(found.stdout, "race.ts:4  loads 0 from segment 0+0");
    assertStringIncludes(found.stdout, `kernlet replay 'a/it'\\''s.json'`);

    await Deno.rename(join(folder, "a"), join(folder, "b"));
    const replay = () => kernlet(["replay", "--trace", "b/it's.json"], folder);
    await Deno.writeTextFile(join(folder, "b/race.ts"), `${RACE}// a comment\n`);
    const same = await replay();
    assertEquals(same.code, 1);
    assertMatch(same.stderr, /b\/race.ts has changed[^]*\[pid 3\] stores 1 to segment 0\+0/);

    await Deno.writeTextFile(join(folder, "b/race.ts"), RACE.replace("+ 1", "+ 2"));
    const changed = await replay();
    assertEquals(changed.code, 125);
    assertMatch(changed.stderr, /diverges at step \d+: b\/race.ts:4: pid 3 stores/);
  }));

Deno.test("run --save keeps input, arguments and copied files; a clean run replays as 0", () =>
  inFolder({
    "data": "copied",
    "echo.ts": script(`const page = yield* sys.brk(0); yield* sys.brk(page + 99);
const length = yield* sys.syscall("read", 0, page, 9);
yield* sys.syscall("read", yield* sys.open("/data", 0), page + length, 9);
yield* sys.print(sys.argv[1] + (yield* sys.loadString(page)));`),
  }, async (folder) => {
    const run = await kernlet(
      ["run", "--save", "r.json", "--copy", "data:/data", "echo.ts", "--", "x"],
      folder,
      "in",
    );
    assertEquals(run.stdout, "xincopied\n");
    assertEquals(await kernlet(["replay", "r.json"], folder), run);
  }));

Deno.test("each finding of a sweep has a recording that replays", () =>
  inFolder({}, async (folder) => {
    const { code, stdout } = await kernlet(["sweep", "--json", "leaked-segment"], folder);
    const { rows, findings } = JSON.parse(stdout);
    assertEquals([code, rows.length, findings.length], [1, 4, 2]);
    const replayed = await kernlet(["replay", findings[1].recording], folder);
    assertEquals(replayed.code, 1);
    assertStringIncludes(replayed.stderr, "left behind with shmat:error=EMFILE");
  }));

Deno.test("run reports a rule that never fired", async () => {
  const { code, stderr } = await kernlet(["run", "--inject", "shmat:error=ENOMEM:when=9", "share"]);
  assertEquals([code, stderr], [
    0,
    "kernlet: the injection rule shmat:error=ENOMEM:when=9 never fired\n",
  ]);
});

for (
  const [args, message] of [
    [["run", "--inject", "shmat:error=NOPE", "share"], 'in "error=NOPE"'],
    [["explore", "--shard", "3/2", "share"], "the shard must be"],
    [["explore", "--save", "nowhere/r.json", "share"], "no such folder"],
    [["run", "--save", "random.ts", "random.ts"], "uses it for something else"],
    [["explore", "random.ts"], "does not repeat"],
    [["replay", "random.ts"], "not a kernlet recording"],
  ]
) {
  Deno.test(`${args.join(" ")} is refused`, async () => {
    const { code, stderr } = await kernletWith({
      "random.ts": script("yield* sys.print(Math.random());"),
    }, args);
    assertEquals(code, 125);
    assertStringIncludes(stderr, message);
  });
}

Deno.test("Ctrl-C prints what a campaign has", () =>
  inFolder({
    "long.ts": `let runs = 0;\n${script(`if (++runs === 5000) console.error("under way");`)}`,
  }, async (folder) => {
    const child = new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-A",
        "--config",
        join(ROOT, "deno.json"),
        join(ROOT, "tools/cli/main.ts"),
        "explore",
        "--strategy=random",
        "--time=1h",
        "long.ts",
      ],
      cwd: folder,
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const reader = child.stderr.getReader();
    assert((await reader.read()).value.length > 0);
    child.kill("SIGINT");
    const stdout = await new Response(child.stdout).text();
    await reader.cancel();
    assertMatch(
      stdout,
      /^interrupted; nothing found in [\d,]+ runs\nthe search was not complete/,
    );
    assertEquals((await child.status).code, 130);
  }));
