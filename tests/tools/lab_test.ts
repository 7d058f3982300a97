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
    assertEquals([code, rows.length, findings.length], [1, 4, 1]);
    assertEquals([findings[0].count, rows.map((row) => row.findingIndex)], [2, [
      undefined,
      undefined,
      0,
      0,
    ]]);
    const replayed = await kernlet(["replay", findings[0].recording], folder);
    assertEquals(replayed.code, 1);
    assertStringIncludes(replayed.stderr, "left behind with shmat:error=ENOMEM");
  }));

Deno.test("one bug in a long loop is one row and one short finding, and the sampling is told of", async () => {
  const loop = script(`for (let lap = 0; lap < 3000; lap++) {
const page = yield* sys.mmap(0, 4096, k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
yield* sys.store8(page, 1);
yield* sys.munmap(page, 4096);
}`);
  const { code, stdout } = await kernletWith({ "loop.ts": loop }, ["sweep", "loop.ts"]);
  const lines = stdout.trimEnd().split("\n");
  assertEquals([code, lines.at(-1), lines.length < 20], [1, "12 fault points, 1 finding", true]);
  assertMatch(lines[1], /^mmap:error=ENOMEM:when=1:pid=2 \(\+11\) +loop.ts:4 +FOUND: /);
  assertStringIncludes(stdout, "12 fault points end like this, at loop.ts:4");
  assertMatch(lines.at(-2), /^not searched: 2,988 more points.*--every tries all$/);
});

Deno.test("a table of many lines is folded, but for its findings", async () => {
  const many = script(
    `${"yield* sys.dup(0);\n".repeat(60)}yield* sys.load8(yield* sys.mmap(0, 1, 1, 0x22));`,
  );
  const { stdout } = await kernletWith({ "many.ts": many }, ["sweep", "many.ts"]);
  assertMatch(
    stdout,
    /\ndup:error=EMFILE:when=1:pid=2 \(\+59\) +60 lines +status 0\nmmap\S+ +many.ts:63 +FOUND.*\nrows with no/,
  );
});

Deno.test("a sweep's warning fails it only under --strict", async () => {
  const [plain, strict] = [
    await kernlet(["sweep", "lost-write"]),
    await kernlet(["sweep", "--strict", "lost-write"]),
  ];
  assertEquals([plain.code, strict.code], [0, 1]);
  assertMatch(
    plain.stdout,
    /\nwarning: .* close of \/tmp\/saved at \S*lost_write.ts:\d+ failed with EIO .*, with close:error=EIO/,
  );
  assertMatch(strict.stdout, /\nfound: the program ends with status 0, although/);
  assertEquals(strict.stdout.includes("warning"), false);
});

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
    [["sweep", "--depth", "3", "share"], "the depth must be"],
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
