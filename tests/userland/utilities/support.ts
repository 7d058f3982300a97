// Runs the same command lines with the bundled utilities and with the host's, on the same files.

import { assertEquals } from "@std/assert";
import { Machine, type MachineOptions, type Report, type Script } from "kernlet";
import { UTILITIES } from "../../../userland/programs/mod.ts";
import { execute, outputOf, Unavailable } from "../../support/host.ts";

/** A file, with its text or bytes; a folder, with neither; a link; or a named pipe. */
export interface Node {
  data?: string | Uint8Array;
  link?: string;
  isFifo?: boolean;
  mode?: number;
  /** Seconds since 1970. */
  time?: number;
}
/** Files by path, each folder before what is in it. */
export type Tree = Record<string, Node>;

/** The C locale, and UTC. */
export const ENV = { PATH: "/usr/bin:/bin", LC_ALL: "C", TZ: "UTC" };
/** Root would never be refused anything. */
const [UID, GID] = Deno.uid() === 0 ? [1000, 1000] : [Deno.uid(), Deno.gid()];
const MARK = "@@next@@";

/** Runs a utility, or a script among them, in a machine of its own. */
export function run(program: string[] | Script, options: MachineOptions = {}): Report {
  const machine = new Machine({ utilities: UTILITIES, memory: 2 ** 25, maxSteps: 1e7, ...options });
  const report = Array.isArray(program)
    ? machine.run(UTILITIES[program[0]], program)
    : machine.run(program);
  assertEquals(report.deaths.filter(({ cause }) => cause === "exception"), []);
  return report;
}

/** A word for the shell. */
export function quoted(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Skips the test unless the host's program is the one that ours follows. */
export async function requireHost(program: string, maker: RegExp) {
  const { stdout } = await execute(program, ["--version"], { env: ENV });
  if (!maker.test(stdout)) throw new Unavailable(`the host's ${program} is not ${maker}`);
}

/** A shell script that marks the end of each command's output, and gives its status. */
export function scriptOf(commands: string[], before = (_index: number) => ""): string {
  return commands.map((command, index) =>
    `${before(index)}\n${command}\necho "[$?]${MARK}"; echo ${MARK} >&2\n`
  ).join("");
}

/** Asserts that two runs of such a script agree, once `blur` has hidden what may differ. */
export function assertAgree(
  commands: string[],
  ours: { stdout: string; stderr: string },
  hosts: typeof ours,
  blur = (text: string) => text,
) {
  const [actual, expected] = [ours, hosts].map(({ stdout, stderr }) => {
    const [outputs, errors] = [stdout, stderr].map((text) => blur(text).split(`${MARK}\n`));
    assertEquals(outputs.length, commands.length + 1, stderr.slice(-500));
    return commands.map((command, at) => ({ command, stdout: outputs[at], stderr: errors[at] }));
  });
  const differs = (_: unknown, at: number) =>
    JSON.stringify(actual[at]) !== JSON.stringify(expected[at]);
  assertEquals(actual.filter(differs), expected.filter(differs));
}

/** Compares commands in a folder that holds `tree`. Those that change it each get a fresh one. */
export async function compare(
  folder: string,
  tree: Tree,
  commands: string[],
  { changesFiles = false, blur = (text: string) => text } = {},
) {
  const roots = changesFiles ? commands.map((_, index) => `${index}`) : ["0"];
  const nodes = roots.flatMap((root) =>
    Object.entries({ "": {}, ...tree } as Tree).map(([path, node]) =>
      [`${root}/${path}`, node] as const
    )
  );
  const script = scriptOf(commands, (index) => `cd "$TOP/${changesFiles ? index : 0}"`);
  const ours = run(function* (sys) {
    for (const [path, { data, link, isFifo }] of nodes) {
      if (link) yield* sys.symlink(link, path);
      else if (isFifo) yield* sys.mkfifo(path);
      else yield* (data === undefined ? sys.mkdir(path) : sys.writeFile(path, data));
    }
    for (const [path, { mode, time }] of nodes.toReversed()) {
      if (time) yield* sys.utimens(path, [{ sec: time, nsec: 0 }, { sec: time, nsec: 0 }]);
      if (mode !== undefined) yield* sys.chmod(path, mode);
    }
    yield* sys.execve("/bin/sh", ["sh", "/script"]);
  }, {
    uid: UID,
    gid: GID,
    cwd: "/top",
    env: { ...ENV, TOP: "/top" },
    files: {
      "/script": script,
      "/etc/passwd": await Deno.readFile("/etc/passwd"),
      "/etc/group": await Deno.readFile("/etc/group"),
    },
  });

  for (const [name, { data, link, isFifo }] of nodes) {
    const path = `${folder}/${name}`;
    if (link) Deno.symlinkSync(link, path);
    else if (isFifo) await outputOf("mkfifo", [path]);
    else if (data === undefined) Deno.mkdirSync(path);
    else Deno.writeFileSync(path, typeof data === "string" ? new TextEncoder().encode(data) : data);
  }
  await outputOf("chown", ["-hR", `${UID}:${GID}`, folder]);
  for (const [name, { data, link, isFifo, mode, time }] of nodes.toReversed()) {
    if (time) Deno.utimeSync(`${folder}/${name}`, time, time);
    const usual = data === undefined && !isFifo ? 0o755 : 0o644;
    if (!link) Deno.chmodSync(`${folder}/${name}`, mode ?? usual);
  }
  Deno.writeTextFileSync(`${folder}/script`, `umask 022\n${script}`);
  const { stdout, stderr } = await new Deno.Command("sh", {
    args: [`${folder}/script`],
    cwd: folder, // The checkout may be closed to the user that the shell becomes.
    clearEnv: true,
    env: { ...ENV, TOP: folder },
    ...Deno.uid() === 0 && { uid: UID, gid: GID },
  }).output();
  await execute("chmod", ["-R", "u+rwX", folder]);
  const decoder = new TextDecoder();
  assertAgree(
    commands,
    ours,
    { stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) },
    blur,
  );
}

/** Each line of a text that is not empty, as a command. */
export function commandsIn(text: string): string[] {
  return text.split("\n").map((line) => line.trim()).filter(Boolean);
}
