// The command's peak resident memory, in a short run and in long ones.

import { join } from "node:path";
import { ROOT, script } from "../support/command.ts";
import { row } from "./timing.ts";

const TARGET = 150;
/** Two runs that differ by less than this have not grown. */
const NOISE = 1.1;

/** In MB, read from the process's own status as it ends. */
async function peak(folder, ...args) {
  const probe = join(folder, "probe.ts");
  await Deno.writeTextFile(
    probe,
    `addEventListener("unload", () => console.log(/VmHWM:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]));`,
  );
  const deno = [
    "run",
    "-A",
    "--preload",
    probe,
    "--config",
    join(ROOT, "deno.json"),
    join(ROOT, "tools/cli/main.ts"),
  ];
  const { success, stdout } = await new Deno.Command(Deno.execPath(), {
    args: [...deno, ...args],
    cwd: folder,
    stderr: "null",
  }).output();
  if (!success) throw new Error(`kernlet ${args.join(" ")} failed`);
  return Math.round(Number(new TextDecoder().decode(stdout).trim().split("\n").at(-1)) / 1000);
}

export async function memory(folder) {
  await Deno.writeTextFile(
    join(folder, "calls.ts"),
    script("for (let left = +sys.argv[1]; left--;) yield* sys.getpid();"),
  );
  await Deno.writeTextFile(
    join(folder, "untouched.ts"),
    script("for (let left = 100; left--;) yield* sys.shmat(yield* sys.shmget(0, 2 ** 30, 0o600));"),
  );
  const explore = [
    "explore",
    "--workers=1",
    "--strategy=random",
    `${import.meta.dirname}/race.ts`,
    "--runs",
  ];
  const report = (name, baseline, own, most) =>
    row(
      name,
      baseline ? `${baseline} MB` : "",
      `${own} MB`,
      "",
      `${Math.round(most)} MB`,
      own <= most ? "met" : "MISSED",
    );
  const small = await peak(folder, "run", "share");
  report("memory: a small script", 0, small, TARGET);
  report(
    "memory: 2G of RAM, 100G of idle segments",
    small,
    await peak(folder, "run", "--memory=2G", "untouched.ts"),
    small * NOISE,
  );
  for (
    const [name, count, ...args] of [
      ["1,000,000 explored runs", 1e6, ...explore],
      ["10,000,000 traced calls", 1e7, "run", "--trace", "calls.ts"],
    ]
  ) {
    const tenth = await peak(folder, ...args, `${count / 10}`);
    report(`memory: ${name}`, tenth, await peak(folder, ...args, `${count}`), tenth * NOISE);
  }
}
