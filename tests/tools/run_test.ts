// kernlet run and list, through real processes.

import {
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertObjectMatch,
  assertStringIncludes,
} from "@std/assert";
import { kernlet, kernletWith, ROOT, script } from "../support/command.ts";

Deno.test("the README shows the real output of its first command", async () => {
  const { code, stdout, stderr } = await kernlet(["run", "readonly"]);
  const readme = await Deno.readTextFile(`${ROOT}/README.md`);
  assertEquals(code, 0);
  assertStringIncludes(stderr, "attached with SHM_RDONLY");
  assertStringIncludes(readme.replaceAll("\r\n", "\n"), stdout + stderr);
});

Deno.test("a script with a BOM and CRLF, beside another project's config, runs and is explained", async () => {
  const source = script(
    "yield* sys.print(sys.argv.join());\nyield* sys.shmget(k.IPC_PRIVATE, 1, 0);\nyield* sys.load8(-1);",
  );
  const files = {
    "a b.ts": `\ufeff${source.replaceAll("\n", "\r\n")}`,
    "deno.json": "{}",
    "package.json": "{}",
  };
  const { code, stdout, stderr } = await kernletWith(files, [
    "run",
    "a b.ts",
    "--",
    "--trace",
    "x",
  ]);
  assertEquals([code, stdout], [139, "a b.ts,--trace,x\n"]);
  assertMatch(
    stderr,
    /^kernlet: pid 2 \(a b.ts\) killed by SIGSEGV \(SEGV_MAPERR\) at a b.ts:5\n.*left behind.*segment 0/s,
  );
});

const REFUSALS: [source: string, args: string[], message: RegExp][] = [
  ["", ["missing.ts"], /cannot read missing.ts: no such file/],
  ["", ["nothing"], /kernlet list/],
  ["export default function* ( {", [], /cannot load a.ts.*a.ts:1/s],
  ["export const x = 1;", [], /no default export/],
  ["export default async function () {}", [], /async function/],
  ["export default function () {}", [], /generator function/],
  [script('yield* sys.syscall("shmatt");'), [], /a.ts:3: unknown syscall name "shmatt"/],
  [script("\nsys.getpid();\nyield* sys.getpid();"), [], /a.ts:4: .*yield\*/],
  [script("function* lock() {}\nlock(sys);"), [], /a.ts:4: lock.*yield\*/],
  ["", ["--fast", "cow"], /unknown option '--fast'/],
  ["", ["--limit", "shmsegs=1", "cow"], /unknown limit "shmsegs".*shmseg/],
  ["", ["--memory", "3G", "cow"], /memory must be from 64K to 2G/],
  ["", ["--seed", "x", "cow"], /--seed.*whole number/],
  ["", ["--copy", "a.ts", "cow"], /HOST:GUEST/],
  ["x".repeat(70000), ["--memory", "64K", "--copy", ".:/x", "cow"], /does not fit/],
];

for (const [source, args, message] of REFUSALS) {
  Deno.test(`run refuses with ${message}`, async () => {
    const { code, stdout, stderr } = await kernletWith({ "a.ts": source }, [
      "run",
      ...args.length ? args : ["a.ts"],
    ]);
    assertMatch(stderr, message);
    assertEquals([code, stdout, stderr.match(/^kernlet: /gm).length], [125, "", 1]);
  });
}

Deno.test("the same seed gives a byte-identical trace, and another seed another", async () => {
  const [first, again, other] = await Promise.all(
    ["7", "7", "8"].map((seed) => kernlet(["run", "--trace", "--seed", seed, "ring"])),
  );
  assertStringIncludes(first.stderr, "[pid 2] shmat(0, NULL, 0) = 0x3fbffff000\n");
  assertEquals(first, again);
  assertNotEquals(first.stderr, other.stderr);
});

Deno.test("--json holds the output, and the flags reach the machine", async () => {
  const source = script(
    "yield* sys.print([yield* sys.getuid(), yield* sys.getgid()]);\nfor (;;) yield* sys.getpid();",
  );
  const { code, stdout } = await kernletWith({ "a.js": source }, [
    "run",
    "--json",
    "--uid",
    "5",
    "--gid",
    "6",
    "--max-steps",
    "50",
    "a.js",
  ]);
  assertEquals(code, 124);
  assertObjectMatch(JSON.parse(stdout), { outcome: "step-limit", stdout: "5,6\n", steps: 50 });
});

Deno.test("a guest gets its input, --env and --copy, and nothing else of the host", async () => {
  const files = {
    "a.ts": script('yield* sys.print(yield* sys.readAll(0));\nyield* sys.execve("/bin/b.ts");'),
    "b.ts": script(
      `yield* sys.print(JSON.stringify([sys.env, yield* sys.readFile("/in/sub/f"), yield* sys.open("/etc/passwd")]));
      yield* sys.execve("/bin/repair");`,
    ),
    "data/sub/f": "copied",
  };
  const { stdout } = await kernletWith(files, [
    "run",
    "--env",
    "A=b=c",
    "--copy",
    "data:/in",
    "--copy",
    "b.ts:/bin/",
    "a.ts",
  ], "typed");
  assertMatch(stdout, /^typed\n\[{"A":"b=c"},"copied",-1\]\n.*\nread back 42\n$/);
});

Deno.test("a program's control characters are escaped in the trace and in explanations", async () => {
  const source = script(
    'yield* sys.writeFile("/tmp/\\x1b", "\\x9b");\nthrow new Error("\\x1b[2J");',
  );
  const { code, stderr } = await kernletWith({ "a.ts": source }, ["run", "--trace", "a.ts"]);
  assertEquals([code, stderr.match(/(?!\n)\p{Cc}/gu)], [134, null]);
  assertStringIncludes(stderr, "Error: \\x1b[2J");
});

Deno.test("list names the programs, and --help the flags", async () => {
  assertMatch((await kernlet(["list"])).stdout, /^ +readonly +a store/m);
  const help = await kernlet(["run", "--help"]);
  assertEquals(help.code, 0);
  assertStringIncludes(help.stdout, "--max-steps");
});

Deno.test("a copied file takes the place of a bundled program", async () => {
  const files = {
    "mine": "my own",
    "show.ts": script(`yield* sys.print(yield* sys.readFile("/bin/ipcs"));`),
  };
  const { stdout } = await kernletWith(files, ["run", "--copy", "mine:/bin//ipcs", "show.ts"]);
  assertEquals(stdout, "my own\n");
});
