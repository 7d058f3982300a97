// Each workload beside its baseline: C on the host's Linux, or under qemu-user.

import { join } from "node:path";
import { exploreInParallel, Machine, MAP_ANONYMOUS, MAP_PRIVATE, PROT_WRITE, sweep } from "kernlet";
import { RaceWatch } from "../../lab/races/find_races.ts";
import { Repeater } from "../../lab/repeat.ts";
import { subjectOf } from "../../lab/subject.ts";
import { DENO_ARGS, ROOT } from "../support/command.ts";
import { build, CROSS_CC, findNamespaces, HOST_CC, outputOf } from "../support/host.ts";
import { SCRIPTS } from "./scripts.ts";
import { duration, row, timeRound } from "./timing.ts";

const SOURCE = `${import.meta.dirname}/workloads.c`;

/** A target of 5 is "five times as fast", and one of 1/10 "at most ten times as long". */
function compare(name, baseline, own, target) {
  const show = (speed) =>
    speed >= 1 ? `${speed.toFixed(1)}× as fast` : `${(1 / speed).toFixed(1)}× as long`;
  row(
    name,
    duration(baseline),
    duration(own),
    show(baseline / own),
    show(target),
    baseline / own >= target ? "met" : "MISSED",
  );
}

function run(machine, program, argv) {
  const { status } = machine.run(program, argv);
  if (status !== 0) throw new Error(`${argv} ended with ${status}`);
}

async function onHost(...command) {
  const [namespace] = await findNamespaces();
  return (...args) => outputOf("unshare", [...namespace, ...command, ...args.map(String)]);
}

export async function scripts(folder) {
  const host = await onHost(await build(HOST_CC, folder, "-O2", SOURCE));
  const machine = new Machine();
  for (
    const [name, workload, count, target] of [
      ["shmat, store, shmdt", "attach", 30_000, 5],
      ["the same in shmget, IPC_RMID", "segment", 20_000, 5],
      ["fork, exit, wait", "forks", 2000, 5],
      ["semaphore ping-pong", "ping_pong", 20_000, 2],
      ["copy-on-write fault", "copy_on_write", 50_000, 2],
      ["handled SIGSEGV", "handled_fault", 30_000, 2],
    ]
  ) {
    const own = await timeRound(
      10 * count,
      (count) => run(machine, (sys) => SCRIPTS[workload](sys, count), [workload]),
    );
    compare(
      `script: ${name}`,
      await timeRound(count, (count) => host(workload, count)),
      own,
      target,
    );
  }
}

export async function exploring(folder) {
  const native = await build(HOST_CC, folder, "-O2", SOURCE);
  const rerun = await onHost("sh", "-c", 'for run in $(seq $1); do "$0" race 3; done', native);
  const script = new URL("./race.ts", import.meta.url);
  // Past the first runs, in which the workers start and warm up.
  const search = (workers) =>
    timeRound(
      150_000,
      (count) => exploreInParallel(script, { strategy: "random", runs: 50_000 + count, workers }),
    );
  const alone = await search(1);
  compare("explore: one run, on one core", await timeRound(300, rerun), alone, 40);
  compare("explore: on two cores, against one", alone, await search(2), 1.7);
}

export async function binaries(folder) {
  const path = await build(CROSS_CC, folder, "-O2", "-static", SOURCE);
  const binary = await Deno.readFile(path);
  const qemu = await onHost("timeout", "-s", "KILL", "60", "qemu-riscv64", path);
  for (
    const [name, workload, count, target, scale] of [
      ["shmat, store, shmdt", "attach", 20_000, 3, 10],
      ["the same in shmget, IPC_RMID", "segment", 20_000, 3, 5],
      ["fork, exit, wait", "forks", 100, 3, 50],
      ["sieve of 2,000,000", "sieve", 50, 1 / 10, 1],
      ["qsort of 100,000", "sort", 20, 1 / 10, 1],
      ["hash of 1 MiB", "hash", 200, 1 / 10, 1],
    ]
  ) {
    // A new machine each time, so that translating is paid for, as it is under qemu.
    const own = await timeRound(
      scale * count,
      (count) => run(new Machine(), binary, ["workloads", workload, `${count}`]),
    );
    compare(
      `binary: ${name}`,
      await timeRound(count, (count) => qemu(workload, count)),
      own,
      target,
    );
  }
}

/** A loop of `mmap` calls whose results are not checked; and one in which only the call after it is not. */
export async function sweeping(folder) {
  const source = join(import.meta.dirname, "unchecked_loop.c");
  const binary = await Deno.readFile(await build(CROSS_CC, folder, "-static", "-g", source));
  const machine = new Machine();
  for (const [name, program] of [["binary", binary], ["script", uncheckedLoop]]) {
    for (const place of ["in", "after"]) {
      const argv = (count) => ["loop", String(count), place];
      const once = await timeRound(100_000, (count) => run(machine, program, argv(count)));
      const swept = await timeRound(100_000, (count) => {
        const { findings } = sweep(program, { argv: argv(count), every: false });
        if (count > 0 && findings.length !== 1) throw new Error(`${findings.length} findings`);
      });
      compare(
        `sweep of a ${name}: a bug ${place} its loop`,
        once * 100_000,
        swept * 100_000,
        1 / 100,
      );
    }
  }
}

function* uncheckedLoop(sys) {
  const [, laps, place] = sys.argv;
  const map = () => sys.mmap(0, 4096, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
  for (let lap = 0; lap < Number(laps); lap++) {
    const page = yield* map();
    if (place === "after" && page === -1) continue;
    yield* sys.store8(page, 1);
    yield* sys.munmap(page, 4096);
  }
  if (place === "after") yield* sys.store8(yield* map(), 1);
}

export async function races(folder) {
  const source = join(ROOT, "userland/programs/c/threads.c");
  const threads = await build(CROSS_CC, folder, "-static", "-g", "-pthread", source);
  const subject = subjectOf(await Deno.readFile(threads), {});
  const warm = (isChecked) =>
    timeRound(50, (count) => {
      while (count--) {
        const watch = isChecked && new RaceWatch(new Repeater(subject));
        const report = subject.runner.run(subject.program, subject.argv, watch.steering);
        if (watch) watch.finish(report);
      }
    });
  compare("--races on c-threads, warm", await warm(false), await warm(true), 1 / 5);
  const command = (...flags) =>
    timeRound(3, async (count) => {
      while (count--) await outputOf(Deno.execPath(), [...DENO_ARGS, "run", ...flags, threads]);
    });
  compare("--races on c-threads, whole command", await command(), await command("--races"), 1 / 5);
}

export async function startup(folder) {
  await Deno.writeTextFile(join(folder, "empty.ts"), "");
  await Deno.writeTextFile(
    join(folder, "one.ts"),
    'export default function* (sys) { yield* sys.print("hi"); }',
  );
  const deno = (...args) =>
    timeRound(10, async (count) => {
      while (count--) await outputOf(Deno.execPath(), ["run", "-A", ...args], { cwd: folder });
    });
  const own = await deno(
    "--config",
    join(ROOT, "deno.json"),
    join(ROOT, "tools/cli/main.ts"),
    "run",
    "one.ts",
  );
  compare("kernlet run, against an empty deno run", await deno("empty.ts"), own, 1 / 3);
}
