// kernlet test against programs that do their worst to the suite, through real processes.

import { join } from "node:path";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { inFolder, kernlet, kernletWith, ROOT, script } from "../../support/command.ts";
import { CROSS_CC, execute, hostTest, outputOf } from "../../support/host.ts";

const COMMAND = [
  "run",
  "--quiet",
  "-A",
  "--config",
  join(ROOT, "deno.json"),
  join(ROOT, "tools/cli/main.ts"),
  "test",
];
const THROWING_CHILD = script(
  'yield* sys.waitpid(yield* sys.fork(function* () { throw Error("<oops>"); }));',
);

/** The text format's paragraph for each test, by name. */
function byName(stdout) {
  const paragraphs = stdout.matchAll(/^\w+ {2}(\S+).*\n(?: .*\n)*/gm);
  return Object.fromEntries([...paragraphs].map(([text, name]) => [name, text]));
}

Deno.test("a timeout ends any test, and says where it stood", async () => {
  const { code, stdout } = await kernletWith({
    "a.ts": script('yield* sys.print("so far");\n/(a+)+b/.test("a".repeat(99));'),
    "b.ts": script("Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);"),
    "c.ts": script("for (;;);"),
    "d.ts": script("for (;;) yield* sys.print('again');"),
    "e.ts": `\nfor (;;);\n${script("")}`,
    "f.ts": `await new Promise(() => {});\n${script("")}`,
    "g.ts": script(""),
  }, ["test", "--timeout", "1500ms", "--workers", "7", "."]);
  const tests = byName(stdout);
  assertEquals(Object.keys(tests).join(), "a.ts,b.ts,c.ts,d.ts,e.ts,f.ts,g.ts");
  assertEquals([code, stdout.match(/\(timed out after 1.5s\)/g).length], [1, 6]);
  assertMatch(tests["a.ts"], /so far\n[^]*after pid 2 called write at a.ts:3\n/);
  assertStringIncludes(tests["b.ts"], "before any syscall");
  assertStringIncludes(tests["c.ts"], "pid 2 at c.ts:3 is running");
  assertMatch(tests["d.ts"], /lines left out[^]*pid 2 at d.ts:3/);
  assertStringIncludes(tests["e.ts"], "the loop at e.ts:2");
  assertStringIncludes(tests["f.ts"], "still being loaded");
  assertEquals(tests["g.ts"], "pass  g.ts\n");
});

Deno.test("no test sees what an earlier one did", async () => {
  const check = `import { state } from "./_state.ts";\n${
    script(`yield* sys.mkdir("/tmp/mine");
      if (state.count++ || globalThis.mark || [].mark || sys.mark) return 1;`)
  }`;
  const checkHost = script('return Deno.cwd() === "/" || Deno.env.has("MARK") ? 1 : 0;');
  const checkCommonJs = `import { next } from "./_count.cjs";\n${script("return next();")}`;
  const checkJson = `import data from "./_data.json" with { type: "json" };\n${
    script("return data.count++;")
  }`;
  const pairs = [
    [script("globalThis.mark = 1;"), check],
    [script("Array.prototype.mark = JSON.stringify = 1;"), check],
    [script("Object.getPrototypeOf(sys).mark = 1;"), check],
    [script('Deno.chdir("/"); Deno.env.set("MARK", "1");'), checkHost],
    [`import { chdir } from "node:process"; chdir("/");\n${script("")}`, checkHost],
    [script("setInterval(() => globalThis.mark = 1);"), check],
    [script('Promise.reject(new Error("stray"));'), check],
    [script("close();"), check],
    [script("Deno.stdout.close();"), check],
    [check, check],
    [checkCommonJs, checkCommonJs],
    [checkJson, checkJson],
  ];
  const files = pairs.flatMap((
    [first, second],
    n,
  ) => [[`${n + 10}a.ts`, first], [`${n + 10}b.ts`, second]]);
  const { stdout } = await kernletWith({
    ...Object.fromEntries(files),
    "_data.json": '{ "count": 0 }',
    "_count.cjs": "let count = 0; exports.next = () => count++;",
    "_state.ts": "export const state = { count: 0 };",
  }, ["test", "--workers", "1", "."]);
  const tests = byName(stdout);
  for (const n of pairs.keys()) assertEquals(tests[`${n + 10}b.ts`], `pass  ${n + 10}b.ts\n`);
  assertMatch(tests["16a.ts"], /^FAIL[^]*Error: stray\n.*\/16a.ts:3/);
});

Deno.test("tests that leave the host alone share a process, but not their modules", async () => {
  const { stdout, stderr } = await kernletWith({
    "_module.ts": `let boots = 0; console.log("loaded", performance.timeOrigin);
      export default () => { if (++boots > 9) throw Error("shared"); return {}; };`,
    ...Object.fromEntries([..."abcdefghijk"].map((name) => [`${name}.ts`, script("")])),
  }, ["test", "--workers", "1", "--module", "_module.ts", "."]);
  assertStringIncludes(stdout, "11 passed");
  const loads = stderr.match(/^loaded .*/gm);
  assertEquals([loads.length, new Set(loads).size], [11, 1]);
});

Deno.test("a script that uses up the heap fails alone", () =>
  inFolder({
    "a.ts": script("for (const all = [];;) all.push(new Array(1e5).fill(0.5));"),
    "b.ts": script(""),
  }, async (folder) => {
    const small = { DENO_V8_FLAGS: "--max-old-space-size=96" };
    const { stdout, stderr } = await kernlet(["test", "--workers", "1", "."], folder, "", small);
    assertMatch(stdout, /^FAIL {2}a.ts \(used up .* heap while running\)\npass {2}b.ts\n/);
    assertEquals(stderr, "");
  }));

hostTest("TAP and JUnit stay well formed, whatever a script writes", async () => {
  const files = {
    "a.ts": `import { writeSync } from "node:fs"; console.log("not ok 9 NOISE");\n${
      script('writeSync(1, "<NOISE"); console.error("NOISE"); process.exit(0);')
    }`,
    "b.ts": script("Deno.exit(3);"),
    "c.ts": `Deno.exit(0);\n${script("")}`,
    "d.ts": THROWING_CHILD,
    "e.ts": script('yield* sys.print("Bail out! <\\x01\\r1..9\\nok 7");'),
    "f.ts": script('yield* sys.print("1..0 # SKIP a\\x1b<b");'),
  };
  await inFolder(files, async (folder) => {
    const [tap, junit] = await Promise.all(
      ["tap", "junit"].map((format) => kernlet(["test", "--format", format, "."], folder)),
    );
    for (const { stdout, stderr } of [tap, junit]) {
      assert(!stdout.includes("NOISE"));
      assertMatch(stderr, /^kernlet: a.ts wrote .*\nnot ok 9 NOISE\n<NOISE\nNOISE\n$/);
    }
    assertMatch(tap.stdout, /^ok 4 - d.ts\n# warning: pid 3 .*\n# .*<oops>/m);
    await Deno.writeTextFile(join(folder, "out"), tap.stdout);
    const proved = await execute("prove", ["--exec", "cat", "out"], { cwd: folder });
    assertMatch(proved.stdout, /Tests: 6 Failed: 3\)\n +Failed tests: +2-3, 5\nFiles=1/);
    const warning = await outputOf(
      "xmllint",
      ["--xpath", "string(//testcase[@name='d.ts'][not(failure)]/system-err)", "-"],
      { input: junit.stdout },
    );
    assertMatch(warning, /^warning: pid 3 [^]*<oops>/);
  });
});

hostTest("C tests get their input, their companions and their warnings", async () => {
  await execute(CROSS_CC, ["--version"]);
  const { code, stdout, stderr } = await kernletWith({
    "a.c":
      '#warning careful\n#include <stdio.h>\nint main() { for (int c; (c = getchar()) > 0;) printf("%d ", c); }',
    "a.stdin": "\ufeffa\r\n",
    "a.expected": "97 10 ",
    "b.ts": script('yield* sys.execve("/bin/helper", ["helper"]);'),
    "b.ts.expected": "hello\n",
    "c.ts": THROWING_CHILD,
    "helper.c": '#include <stdio.h>\nint main() { puts("hullo"); }',
  }, ["test", "--strict", "--bin", "helper.c", "."]);
  const tests = byName(stdout);
  assertEquals([code, stderr, Object.keys(tests)], [1, "", ["a.c", "b.ts", "c.ts"]]);
  assertMatch(tests["a.c"], /^FAIL .*--strict\)\n +warning: the compiler says:\n +a.c:1.*careful/);
  assertMatch(tests["b.ts"], /differs from b.ts.expected[^]*-hello\n +\+hullo\n/);
  assertMatch(tests["c.ts"], /^FAIL .*--strict\)\n +warning: [^]*<oops>/);
});

/** Waits for a file to appear, and gives its text. */
async function textOnceWritten(path) {
  for (;; await new Promise((resume) => setTimeout(resume, 20))) {
    const text = await Deno.readTextFile(path).catch(() => "");
    if (text) return text;
  }
}

async function untilEnded(pid) {
  const isAlive = async () =>
    /^[^Z\s]/.test((await execute("ps", ["-o", "stat=", "-p", pid])).stdout.trim());
  for (let tries = 0; await isAlive(); tries++) {
    assert(tries < 200, `process ${pid} is still there`);
    await new Promise((resume) => setTimeout(resume, 50));
  }
}

function start(folder, ...args) {
  const options = { args: [...COMMAND, ...args], cwd: folder, env: { TMPDIR: folder } };
  return new Deno.Command(Deno.execPath(), { ...options, stdout: "piped", stderr: "piped" })
    .spawn();
}

const SPIN = 'Deno.writeTextFileSync("pid", String(Deno.pid));\nfor (;;);';

hostTest("Ctrl-C gives a summary, and says what did not run", async () => {
  const files = { "a.ts": script(""), "b.ts": script(SPIN), "c.ts": script("") };
  const [text, tap, junit] = await Promise.all(
    ["text", "tap", "junit"].map((format) =>
      inFolder(files, async (folder) => {
        const child = start(folder, "--workers", "1", "--format", format, ".");
        await textOnceWritten(join(folder, "pid"));
        child.kill("SIGINT");
        const { code, stdout } = await child.output();
        assertEquals(code, 130);
        assert(![...Deno.readDirSync(folder)].some(({ isDirectory }) => isDirectory));
        return new TextDecoder().decode(stdout);
      })
    ),
  );
  assertMatch(text, /b.ts:4 is running\n\ninterrupted: 1 passed, .*, 1 stopped, 1 not run\n$/);
  assertMatch(tap, /^1\.\.3\nok 1 - a.ts\nnot ok 2 - b.ts\n[^]*^not ok 3 - c.ts\n# not run/m);
  const query = ["--xpath", "string(//testcase[3]/error/@message)", "-"];
  assertMatch(await outputOf("xmllint", query, { input: junit }), /^not run/);
});

hostTest(
  "no worker outlives a command that is killed",
  () =>
    inFolder({ "a.ts": SPIN }, async (folder) => {
      const child = start(folder, ".");
      const pid = await textOnceWritten(join(folder, "pid"));
      child.kill("SIGKILL");
      await child.output();
      await untilEnded(pid);
    }),
);

hostTest(
  "a compiler that hangs is ended, with its children",
  () =>
    inFolder({ "a.c": "", "cc": "#!/bin/sh\nsleep 99 & echo $! > pid; wait\n" }, async (folder) => {
      await Deno.chmod(join(folder, "cc"), 0o755);
      const env = { KERNLET_CC: join(folder, "cc") };
      const { stdout } = await kernlet(["test", "--timeout", "1s", "."], folder, "", env);
      assertMatch(stdout, /^FAIL {2}a.c \(timed out after 1s\)\n +the compiler had not ended\n/);
      await untilEnded((await textOnceWritten(join(folder, "pid"))).trim());
    }),
);

hostTest(
  "a terminal shows progress",
  () =>
    inFolder({ "a.ts": script("for (;;);") }, async (folder) => {
      const line = [Deno.execPath(), ...COMMAND, "--timeout", "500ms", "."].map((word) =>
        `'${word}'`
      );
      const { stdout } = await execute("script", ["-qc", line.join(" "), "/dev/null"], {
        cwd: folder,
      });
      assertStringIncludes(stdout, "test: 0 of 1 done; running a.ts");
      assertStringIncludes(stdout, "\r\x1b[KFAIL  a.ts");
    }),
);

Deno.test("a file past its limit is refused by its size", () =>
  inFolder({
    "a": "\x7fELF",
    "b.c": "",
    "c.ts": "",
    "d.ts": script(""),
    "d.stdin": "",
    "e.ts": script(""),
    "e.expected": "",
    "f.ts": script(""),
    "f.expected": Uint8Array.of(0xff, 0xfe, 97, 0),
  }, async (folder) => {
    for (const name of ["a", "b.c", "c.ts", "d.stdin", "e.expected"]) {
      await Deno.truncate(join(folder, name), 2 ** 30);
    }
    const { stdout } = await kernlet(["test", "--workers", "1", "."], folder);
    assertEquals(stdout.match(/ is 1024 MiB, and the limit .* 64 MiB/g).length, 4);
    assertStringIncludes(stdout, "f.expected is UTF-16");
    const refusal = "a is 1024 MiB, larger than the machine's memory of 256 MiB";
    assertStringIncludes(stdout, refusal);
    assertStringIncludes((await kernlet(["run", "a"], folder)).stderr, refusal);
  }));

Deno.test("a generator that is stored and never run is a warning, and one that runs later is none", async () => {
  const body = (rest) =>
    script(
      `function* step() { yield* sys.getpid(); }\nconst all = { one: step() };\nall.jobs = [1, 2].map(step);\n${rest}`,
    );
  const files = {
    "idle.ts": body(""),
    "later.ts": body("for (const job of all.jobs) yield* job;\nyield* sys.fork(() => all.one);"),
  };
  const { stdout } = await kernletWith(files, ["test", "--strict", "."]);
  assertMatch(
    stdout,
    /^FAIL +idle.ts .*\n +warning: idle.ts:4: a generator is made here.*\n +warning: idle.ts:5: .*\npass +later.ts\n\n/,
  );
});
