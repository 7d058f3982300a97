// The command's peak resident memory, in a short run and in long ones.

import { join } from "node:path";
import { ROOT, script } from "../support/command.ts";
import { row } from "./timing.ts";

const TARGET = 150;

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
  for (
    const [name, ...args] of [
      ["a small script", "run", "share"],
      ["2G of RAM, 100 untouched segments of 1G", "run", "--memory=2G", "untouched.ts"],
      ["100,000 explored runs", ...explore, "100000"],
      ["1,000,000 explored runs", ...explore, "1000000"],
      ["1,000,000 calls with --trace", "run", "--trace", "calls.ts", "1000000"],
      ["10,000,000 calls with --trace", "run", "--trace", "calls.ts", "10000000"],
    ]
  ) {
    const megabytes = await peak(folder, ...args);
    row(name, "", `${megabytes} MB`, "", `${TARGET} MB`, megabytes < TARGET ? "met" : "MISSED");
  }
}
