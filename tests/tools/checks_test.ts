// The mistakes that the command finds inside a script, and the correct scripts that it leaves alone.

import { join } from "node:path";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Machine, record, replay, UsageError } from "../../mod.ts";
import { instrument } from "../../tools/checks/instrument.ts";
import { loadScript } from "../../tools/cli/import_file.ts";
import { inFolder, kernletWith } from "../support/command.ts";

const HELPERS = `
export function* check(sys, text = "ran") { yield* sys.print(text); return 1; }
export function* all(...jobs) { for (const job of jobs) yield* job; }
export function* forgets(sys) { return check(sys); }
export class Door { *open(sys /* ) */,) { yield* sys.print("ran"); } }
export function* range(end) { for (let i = 0; i < end; i++) yield i; }
export function* twice(end) { yield* range(end); yield* range(end); }
`;

/** Loads a script whose body starts on line 4, after lines that compiling removes. */
function load(body, name = "a.ts", change = (text) => text) {
  const source = `import { all, check, Door, forgets, range, twice } from "./helpers.js";
${name.endsWith(".ts") ? "interface Gone { soon: true }" : ""}
export default function* (sys) {\n${body}\n}\n`;
  return inFolder(
    { [name]: change(source), "helpers.js": HELPERS },
    (folder) => loadScript(join(folder, name)),
  );
}

const run = async (body, options = {}) => new Machine(options).run(await load(body));

/** The message of the mistake that ends the run, without the folder. */
async function mistakeOf(loading) {
  try {
    new Machine().run(await loading);
  } catch (error) {
    assert(error instanceof UsageError, error);
    return error.message.replace(/.*\//, "");
  }
}

/** Says yes from its third call on. */
function soon() {
  let calls = 0;
  return () => ++calls >= 3;
}

Deno.test("a generator that nothing can run is a mistake at its line", async () => {
  const slips = {
    "check(sys);": "check",
    "if (sys.argv) check(sys);": "check",
    "sys.argv && check(sys, String(yield* sys.getpid()));": "check",
    "new Door().open(sys);": "open",
    "const door = new Door(); door?.open(sys);": "open",
    "check.call(null, sys);": "call",
    "all(check(sys));": "all",
    "const result = check(sys);": "check",
    "let ok; ok = check(sys); if (!ok) return 1;": "check",
    "const id = check(sys); yield* sys.shmat(id, 0, 0);": "check",
    "const { id } = check(sys);": "check",
    "const info = check(sys); yield* sys.print(`${info.size}`);": "check",
    "const result = check(sys); return result;": "check",
    "if (check(sys) !== 0) return 1;": "check",
    "const go = () => check(sys); go();": "go",
    "function* both() { yield* check(sys); } both();": "both",
    "return check(sys);": "check",
    "yield check(sys);": "check",
    "const assert = () => {}; assert(check(sys));": "check",
    "yield* forgets(sys);": "forgets",
    "yield* sys.fork(function* () { check(sys); });": "check",
    "try { check(sys); } catch {}": "check",
    "[1, 2].forEach(function* () { yield* sys.getpid(); });": "forEach",
    "[1, 2].forEach((n) => n === 1 && check(sys));": "forEach",
    "new Set([sys]).forEach(check);": "forEach",
    "if (![1].every(() => check(sys))) return 1;": "every",
    "[1, 2].map(() => check(sys));": "map",
    "const results = [1].map(() => check(sys)); return results.length;": "map",
  };
  for (const [body, name] of Object.entries(slips)) {
    assertMatch(await mistakeOf(load(body)) ?? body, new RegExp(`^a.ts:4: ${name}\\(…\\) .*yield`));
  }
});

Deno.test("a generator that is run, or could be, or that makes data, is no mistake", async () => {
  const outputs = {
    "range(3); const unused = twice(3); [1].forEach(range); [1].map(twice);": "",
    "yield* sys.print([...twice(2)]);": "0,1,0,1\n",
    "const job = check(sys); yield* sys.getpid(); yield* job;": "ran\n",
    "const a = check(sys, 'a'), b = check(sys, 'b'); yield* sys.argv ? a : b;": "a\n",
    "const job = check(sys); if (!job) yield* job;": "",
    "const jobs = [1, 2].map((n) => check(sys, n)); jobs.pop(); yield* all(...jobs);": "1\n",
    "const jobs = []; [1].forEach(() => jobs.push(check(sys))); yield* jobs[0];": "ran\n",
    "const jobs = {}; const add = (n) => jobs[n] = check(sys, n); add(1); add(2); yield* jobs[2];":
      "2\n",
    "const jobs = []; const add = (job) => (jobs.push(job), job); add(check(sys));": "",
    "const job = check(sys); yield* sys.fork(() => job);": "ran\n",
    "const job = check(sys); yield* sys.kill(2, 9); yield* job;": "",
    "let job; const set = () => { job = check(sys); }; set(); yield* job;": "ran\n",
    "const tree = { *forEach(f) { yield* f(1, 0, []); } }; yield* tree.forEach(() => check(sys));":
      "ran\n",
    "function* make() { return check(sys); } yield* (yield* make());": "ran\n",
    "function* jobs() { yield check(sys); } yield* all(...jobs());": "ran\n",
    "function put() { try { return sys.print(1); } finally {} } yield* put();": "1\n",
    "const none = undefined; none?.a().b; void check(sys);": "",
    "function* rest(a, ...b) { yield* sys.print([rest.length, a, b.length]); } yield* rest(5, 6, 7);":
      "1,5,2\n",
  };
  for (const [body, output] of Object.entries(outputs)) {
    const { stdout, deaths } = await run(body);
    assertEquals([stdout, deaths.filter(({ stack }) => stack)], [output, []], body);
  }
});

Deno.test("lines stay true, in TypeScript and JavaScript, with a BOM and CRLF", async () => {
  const body =
    "Math.max(Math.abs(1), Math.abs(2), Math.abs(3),\n  sys.argv.a.b,\n  1,\n  Math.abs(4));";
  for (const name of ["a.ts", "a.js"]) {
    const asOnWindows = (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`;
    const { deaths } = new Machine().run(await load(body, name, asOnWindows));
    assertEquals(deaths[0].location.line, 5);
    assertMatch(await mistakeOf(load("\ncheck(\nsys,\n);", name, asOnWindows)), /^a\..s:5: check/);
  }
});

Deno.test("a large program does the same once it is instrumented, and bad syntax is left alone", async () => {
  await load("");
  const source = await Deno.readTextFile(new URL(import.meta.resolve("acorn")));
  const changed = instrument(source);
  assertStringIncludes(changed, "$kernlet.lap(");
  assertEquals(changed.split("\n").length, source.split("\n").length);
  const parsers = [
    await import("acorn"),
    await import(URL.createObjectURL(
      new Blob([changed], { type: "text/javascript" }),
    )),
  ];
  const [expected, actual] = parsers.map(({ parse }) =>
    JSON.stringify(parse(HELPERS, { ecmaVersion: "latest", sourceType: "module" }))
  );
  assertEquals(actual, expected);
  assertEquals(instrument("for (;;) ) f();"), "for (;;) ) f();");
});

Deno.test("imports that are no script load as they would without the checks", () => {
  const files = {
    "a.ts": `import { createRequire } from "node:module";
      import "node:zlib";
      import "./empty.wasm";
      import text from "./loop.js" with { type: "text" };
      const { answer } = createRequire(import.meta.url)("./data.json");
      export default function* (sys) { yield* sys.print(text + answer); }`,
    "empty.wasm": "\0asm\x01\0\0\0",
    "loop.js": "for (;;);",
    "data.json": '{ "answer": 42 }',
  };
  return inFolder(files, async (folder) => {
    assertEquals(new Machine().run(await loadScript(join(folder, "a.ts"))).stdout, "for (;;);42\n");
  });
});

Deno.test("shouldStop ends an endless loop, and the report names it", async () => {
  const lines = {
    "for (;;);": 4,
    "yield* sys.getpid();\ndo {} while (true);": 5,
    "\nouter: while (true)\n  for (const n of range(50)) if (n > 40) continue outer;": 5,
    "for (;;) {\n  try {\n    while (true);\n  } catch { yield* check(sys); }\n}": 6,
    "try { for (;;); } finally { return 0; }": 4,
    "const call = sys.getpid();\nfor (;;);\nyield* call;": 5,
  };
  for (const [body, line] of Object.entries(lines)) {
    const { outcome, blocked, stdout } = await run(body, { shouldStop: soon() });
    assertEquals([outcome, blocked[0].location.line, stdout], ["interrupted", line, ""], body);
  }
});

Deno.test("asking whether to stop changes no step", async () => {
  const script = await load(`yield* sys.fork(function* () { yield* check(sys, "child"); });
    for (let i = 0; i < 5000; i++) if (i % 1000 === 0) yield* check(sys, i);`);
  let asked = 0;
  const { report, recording } = record(script, { seed: 1, shouldStop: () => ++asked < 0 });
  assert(asked > 10);
  assertEquals(recording, record(script, { seed: 1 }).recording);
  assertEquals(replay(recording, script), report);
});

Deno.test("the host's exit ends the script's own process, and no catch runs", async () => {
  const { status, stdout } = await run(`const result = {};
    yield* sys.waitpid(yield* sys.fork(function* () { Deno.exit(3); }), result);
    yield* sys.print(result.status >> 8);
    try { process.exit(4); } catch { yield* check(sys); } finally { yield* check(sys); }`);
  assertEquals([status, stdout], [4, "3\n"]);
  assertMatch(await mistakeOf(load("}\nprocess.exit(0);\n{")), /a.ts:5: exit is called outside/);
});

Deno.test("a catch does not hide a misspelt method", async () => {
  assertMatch(await mistakeOf(load("try { yield* sys.frok(); } catch {}")), /^a.ts:4: .*sys.fork$/);
});

Deno.test("what a script prints on the host stays out of --json", async () => {
  const files = {
    "a.ts": `import { exit } from "node:process";
      console.log("top");
      setTimeout(() => exit(9));
      export default function* (sys) {
        yield* sys.fork(function* () { yield* sys.getpid(); });
        console.table([1]);
        process.stdout.write("node\\n");
        Deno.stdout.writeSync(new TextEncoder().encode("deno\\n"));
        exit(0);
      }`,
  };
  const explore = ["explore", "--workers=2", "--strategy=random", "--time=1s"];
  for (const command of [["run"], explore]) {
    const { code, stdout, stderr } = await kernletWith(files, [...command, "--json", "a.ts"]);
    assertEquals([code, typeof JSON.parse(stdout)], [0, "object"]);
    assertMatch(stderr, /^top\n[^]*node\ndeno\n/);
  }
});
