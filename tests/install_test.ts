// Each way of installing gives a whole kernlet, outside the checkout.

import { cp, mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Visitor } from "./playground/support.ts";
import { launchChromium } from "./support/browser.ts";
import { ROOT, script } from "./support/command.ts";
import { execute, hostTest, outputOf, Unavailable } from "./support/host.ts";

const USER_TEST = `import { explore, Machine, type Report, type Sys } from "kernlet";
import { UTILITIES } from "kernlet/programs";
function* program(sys: Sys): Generator<unknown, number> {
  // @ts-expect-error: the types are real.
  if (sys.argv.length > 9) yield* sys.shmat("one");
  return yield* sys.getpid();
}
const report: Report = new Machine().run(program);
console.log(report.status, explore(program).finding?.kind);
console.log(new Machine({ utilities: UTILITIES }).run(UTILITIES.sh, ["sh", "-c", "echo a b | wc -w"]).stdout);
`;

/** A repository with the files of this one as they are now, and an empty project beside it. */
async function prepare(folder) {
  if (!Deno.env.has("NO_SKIPS")) {
    throw new Unavailable("it downloads packages, so it runs only with NO_SKIPS=1");
  }
  const [clone, project] = [join(folder, "a clone"), join(folder, "my project")];
  const listed = await outputOf("git", ["ls-files", "--cached", "--others", "--exclude-standard"], {
    cwd: ROOT,
  });
  for (const file of listed.trim().split("\n")) await cp(join(ROOT, file), join(clone, file));
  const git = (...args) =>
    outputOf("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], {
      cwd: clone,
    });
  await git("init");
  await git("add", ".");
  await git("commit", "-m", "All");
  await mkdir(project);
  await Deno.writeTextFile(
    join(project, "mine.ts"),
    script(
      "yield* sys.shmat(yield* sys.shmget(k.IPC_PRIVATE, 1, 0o600));\nif (sys.argv[1]) yield* sys.load8(0);",
    ),
  );
  await Deno.writeTextFile(join(project, "user.ts"), USER_TEST);
  return { clone, project };
}

async function tryCommand(command, project, env = {}) {
  const kernlet = (...args) =>
    execute(command, args, { cwd: project, env: { TMPDIR: project, ...env } });
  const { version } = JSON.parse(await Deno.readTextFile(join(ROOT, "deno.json")));
  assertEquals((await kernlet("--version")).stdout, `${version}\n`);
  assertMatch(
    (await kernlet("run", "--html", "page.html", "readonly")).stderr,
    /SIGSEGV.* at .*programs\/readonly\.[jt]s:\d+\n/,
  );
  assertEquals((await kernlet("playground", "site")).stderr, "");
  await tryPages(project);
  const faulted = await kernlet("run", "mine.ts", "--", "fault");
  assertEquals(faulted.code, 139);
  assertStringIncludes(faulted.stderr, " at mine.ts:4\n");
  await Deno.writeTextFile(join(project, "loop.ts"), script("for (;;);"));
  assertMatch((await kernlet("explore", "--time=100ms", "loop.ts")).stdout, /loop.ts:3 +loops/);
  const searched = await kernlet(
    "explore",
    "--strategy=random",
    "--time=3s",
    "--workers=2",
    "mine.ts",
  );
  assertEquals([searched.code, searched.stderr], [0, ""]);
  await Deno.writeTextFile(join(project, "mine.expected"), "something\n");
  assertMatch(
    (await kernlet("test", "mine.ts", "cow")).stdout,
    /-something\n[^]*1 passed, 1 failed/,
  );
  assertEquals((await kernlet("sh", "-c", "echo a b | wc -w")).stdout, "2\n");
  assertEquals((await kernlet("run", "c-lost-update")).stdout, "the counter is 2\n");
  const debugged = await execute(command, ["run", "--gdb", "c-lost-update"], {
    cwd: project,
    env,
    input: "$qC#b4",
  });
  assertStringIncludes(debugged.stdout, "$QC2#");
  assertEquals((await kernlet("conform", "export", "suite")).code, 0);
  assertEquals((await kernlet("conform", "export", "--no-libc", "kit")).code, 0);
  assert((await Deno.stat(join(project, "suite/shmat-counts.c"))).isFile);
}

/** The page of `--html` and the playground both show the read-only fault. */
async function tryPages(project) {
  await using browser = await launchChromium();
  const page = await browser.newPage();
  const user = new Visitor(page);
  await page.goto(pathToFileURL(join(project, "page.html")).href);
  assertStringIncludes(await user.region("This event").textContent(), "lacks W");
  await page.goto(pathToFileURL(join(project, "site/index.html")).href);
  await user.press("Run it, and see the fault");
  assertMatch(await user.sourceLine(), /^21\s*yield\* sys.store32/);
}

async function tryLibrary(project) {
  assertEquals(
    await outputOf(Deno.execPath(), ["run", "--check", "user.ts"], {
      cwd: project,
      env: { NO_COLOR: "1" },
    }),
    "2 status\n2\n\n",
  );
}

async function tryWithNpm(project, source) {
  await Deno.writeTextFile(join(project, "package.json"), '{ "type": "module" }');
  await outputOf("npm", ["install", "--no-audit", "--no-fund", source], { cwd: project });
  // Only Node and the system's own tools are on the PATH, and Deno's cache is empty.
  const node = (await outputOf("node", ["-p", "process.execPath"])).trim();
  await mkdir(join(project, "path"));
  await Deno.symlink(node, join(project, "path/node"));
  const compiler = (await outputOf("sh", ["-c", "command -v riscv64-linux-gnu-gcc"])).trim();
  const env = {
    PATH: `${join(project, "path")}:${dirname(compiler)}`,
    DENO_DIR: join(project, "cache"),
  };
  await tryCommand(join(project, "node_modules/.bin/kernlet"), project, env);
  await tryLibrary(project);
}

hostTest("deno install, from a clone", async (folder) => {
  const { clone, project } = await prepare(folder);
  await outputOf(Deno.execPath(), ["task", "install"], {
    cwd: clone,
    env: { DENO_INSTALL_ROOT: folder },
  });
  await tryCommand(join(folder, "bin/kernlet"), project, {
    PATH: `${dirname(Deno.execPath())}:${Deno.env.get("PATH")}`,
    DENO_DIR: join(folder, "an empty cache"),
  });
  await Deno.writeTextFile(
    join(project, "deno.json"),
    JSON.stringify({
      imports: {
        "kernlet": "../a clone/mod.ts",
        "kernlet/programs": "../a clone/userland/programs/public.ts",
      },
    }),
  );
  await tryLibrary(project);
  await outputOf(Deno.execPath(), ["publish", "--dry-run"], { cwd: clone });
});

hostTest("the npm tarball", async (folder) => {
  const { clone, project } = await prepare(folder);
  await outputOf("npm", ["install", "--no-audit", "--no-fund"], { cwd: clone });
  const tarball = (await outputOf("npm", ["pack", "--silent"], { cwd: clone })).trim();
  const { version } = JSON.parse(await Deno.readTextFile(join(ROOT, "deno.json")));
  assertEquals(tarball, `kernlet-${version}.tgz`);
  await tryWithNpm(project, join(clone, tarball));
  await outputOf(join(clone, "node_modules/.bin/tsc"), [
    "--noEmit",
    "--strict",
    "--target",
    "esnext",
    "--module",
    "nodenext",
    "user.ts",
  ], { cwd: project });
  const bundling = await execute(join(clone, "node_modules/.bin/esbuild"), ["--bundle"], {
    cwd: project,
    input: 'export * from "kernlet"; export * from "kernlet/programs";',
  });
  assertEquals([bundling.code, bundling.stderr], [0, ""]);
});

hostTest("npm install of a git URL", async (folder) => {
  const { clone, project } = await prepare(folder);
  await tryWithNpm(project, `git+${pathToFileURL(clone)}`);
});
