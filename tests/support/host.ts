// Tests that need the host's tools: compilers, qemu-user, or a fresh IPC namespace.

import { dirname, join } from "node:path";

/** The host lacks something. The message says what. */
export class Unavailable extends Error {}

/** Ways to ask `unshare` for an IPC namespace: as root, as root turned user, and as a user. */
export const AS_ROOT = ["--ipc"];
const AS_PLAIN_USER = ["--ipc", "--setgid", "1000", "--setuid", "1000"];
const AS_ONESELF = ["--ipc", "--user", "--map-current-user"];

/** The host's own C compiler, and the one for riscv64. */
export const HOST_CC = Deno.env.get("CC") ?? "cc";
export const CROSS_CC = Deno.env.get("KERNLET_CC") ?? "riscv64-linux-gnu-gcc";
export const CROSS_CXX = Deno.env.get("KERNLET_CXX") ?? CROSS_CC.replace(/gcc$/, "g++");

/** Declares a test with a scratch folder. Where the host cannot run it, it skips, except under NO_SKIPS. */
export function hostTest(
  name: string,
  body: (folder: string, t: Deno.TestContext) => Promise<void>,
) {
  Deno.test(name, async (t) => {
    const folder = await Deno.makeTempDir({ prefix: "kernlet test " });
    try {
      await Deno.chmod(folder, 0o755);
      await body(folder, t);
    } catch (error) {
      if (!(error instanceof Unavailable) || Deno.env.has("NO_SKIPS")) throw error;
      await t.step({ name: `skipped: ${error.message}`, ignore: true, fn() {} });
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  });
}

/** Runs a program of the host's to its end. */
export async function execute(
  program: string,
  args: string[],
  { cwd, input = "", env }: {
    cwd?: string;
    input?: string | Uint8Array;
    env?: Record<string, string>;
  } = {},
) {
  let child;
  try {
    child = new Deno.Command(program, {
      args,
      cwd,
      env,
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new Unavailable(`there is no program named ${program}`);
  }
  // A program that stops early breaks the pipe; its own message says more than that error would.
  const [{ code, stdout, stderr }] = await Promise.all([
    child.output(),
    new Blob([input]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** The output of a program that must succeed. */
export async function outputOf(
  ...[program, args, options]: Parameters<typeof execute>
): Promise<string> {
  const { code, stdout, stderr } = await execute(program, args, options);
  if (code !== 0) {
    throw new Error(`${stderr.trim()}\n${program} ended with ${code}\n${stdout.slice(-2000)}`);
  }
  return stdout;
}

/** Compiles C into a folder, and returns the executable's path. */
export async function build(compiler: string, folder: string, ...args: string[]): Promise<string> {
  const output = join(folder, crypto.randomUUID());
  await outputOf(compiler, [...args, "-o", output], { cwd: folder });
  return output;
}

/** The bytes of a static riscv64 executable. */
export async function crossBuild(folder: string, ...args: string[]): Promise<Uint8Array> {
  return await Deno.readFile(await build(CROSS_CC, folder, "-static", ...args));
}

/** Compiles one C or C++ file for riscv64, dynamically linked unless the flags say otherwise. */
export async function compileText(folder: string, name: string, text: string, ...flags: string[]) {
  await Deno.writeTextFile(join(folder, name), text);
  const output = flags.includes("-o") ? flags[flags.indexOf("-o") + 1] : "a.out";
  await outputOf(name.endsWith(".c") ? CROSS_CC : CROSS_CXX, [name, "-pthread", ...flags], {
    cwd: folder,
  });
  return await Deno.readFile(join(folder, output));
}

/** The folder whose `lib` has the cross compiler's shared libraries. */
export async function crossSysroot(): Promise<string> {
  const libc = (await outputOf(CROSS_CC, ["-print-file-name=libc.so.6"])).trim();
  return dirname(await Deno.realPath(dirname(libc)));
}

/** The arguments of `unshare` that work here. */
export async function findNamespaces(): Promise<string[][]> {
  if (Deno.build.os !== "linux") throw new Unavailable(`the host is ${Deno.build.os}, not Linux`);
  if ((await execute("unshare", [...AS_PLAIN_USER, "true"])).code === 0) {
    return [AS_ROOT, AS_PLAIN_USER];
  }
  const { code, stderr } = await execute("unshare", [...AS_ONESELF, "true"]);
  if (code === 0) return [AS_ONESELF];
  throw new Unavailable(`there is no fresh IPC namespace: ${stderr.trim()}`);
}
