// One run, from the first process to the report and a checked shutdown.

import { ENOMEM } from "../abi/errno.ts";
import { errnoName } from "../abi/names.ts";
import { SI_KERNEL } from "../abi/sigaction.ts";
import { SIGINT, SIGKILL } from "../abi/signals.ts";
import { WEXITSTATUS, WIFEXITED, WTERMSIG } from "../abi/wait.ts";
import { Counts } from "../mm/counts.ts";
import { KernelPanic } from "../mm/panic.ts";
import type { Directory } from "./fs/directory.ts";
import { refusesFrame } from "./inject/moments.ts";
import { checkInvariants } from "./invariants.ts";
import type { Kernel } from "./kernel.ts";
import { mainLoop } from "./main_loop.ts";
import type { Credentials } from "./process/credentials.ts";
import { load } from "./process/exec.ts";
import { execFile, openProgram } from "./process/exec_file.ts";
import { abandonCall, exit } from "./process/exit.ts";
import { spawn } from "./process/fork.ts";
import type { Image, Process } from "./process/process.ts";
import type { Thread } from "./process/thread.ts";
import {
  type BlockedProcess,
  type Companion,
  type KernelReport,
  NEXT_TURN,
} from "./report/report.ts";
import { unflushedBy } from "./report/unflushed.ts";
import { roundRobin } from "./scheduling/chooser.ts";
import { killProcess } from "./signals/routing.ts";
import { signalInfo } from "./signals/signal_info.ts";
import type { Executable, Launch } from "./traps/context.ts";
import { UsageError } from "./usage_error.ts";

/** The status of a run that did not finish, as `timeout` has it. */
const UNFINISHED = 124;
/** The status of one that was interrupted, as after Ctrl-C in a shell. */
const INTERRUPTED = 128 + SIGINT;

/** How a child of init starts. */
export interface Start {
  readonly executable: Executable;
  /** The file that it is in, if any. */
  readonly file?: Image["file"];
  /**
   * The path of a program that the process execs before it first runs. Paths are looked up on
   * behalf of a process, so this is how one starts that is known by its path, or needs a loader.
   */
  readonly becomes?: string;
  readonly argv: readonly string[];
}

/** A program and the terms that it runs on. */
export interface Job extends Start {
  /** More programs, which start beside it on the same terms. */
  readonly companions?: readonly Start[];
  /** The default is the root. */
  readonly cwd?: Directory;
  /** `NAME=VALUE` strings. */
  readonly environment?: readonly string[];
  readonly credentials: Credentials;
  readonly maxSteps: number;
}

/** Runs a program until every process has ended or none can go on, then shuts the kernel down. */
export function run(kernel: Kernel, job: Job): KernelReport {
  const first = start(kernel, job, job);
  const companions = job.companions?.map((companion) => start(kernel, companion, job));
  // V8 takes a function literal assigned to a property for long-lived, and so keeps all it reaches.
  if (kernel.chooser.failsFrame) kernel.memory.refusesFrame = refusesFrame.bind(null, kernel);
  const stop = mainLoop(kernel, job.maxSteps);
  checkInvariants(kernel);

  const report = {
    outcome: stop ?? (WIFEXITED(first.waitStatus!) ? "exited" as const : "killed" as const),
    status: stop === "interrupted" ? INTERRUPTED : stop ? UNFINISHED : statusOf(first),
    ...companions?.length && { companions: companions.map(describeCompanion) },
    steps: kernel.clock.steps,
    statistics: kernel.subsystems.find(({ statistics }) => statistics)?.statistics?.(),
    deaths: kernel.deaths,
    blocked: kernel.living().flatMap(({ threads }) => threads.map(describeUnfinished)),
    leftovers: kernel.subsystems.filter(({ leftovers }) => leftovers).flatMap((owner) =>
      owner.leftovers!()
    ),
    ...kernel.failures.summary(),
  };
  for (const subsystem of kernel.subsystems) subsystem.onRunEnd?.(report);
  shutDown(kernel);
  return report;
}

function start(
  kernel: Kernel,
  { executable, file, becomes, argv }: Start,
  { cwd = kernel.fs.root, environment = [], credentials }: Job,
): Process {
  const launch = { name: argv[0] ?? "", argv, environment };
  // Loading a program counts as its process's doing, and putting the files in as the first one's.
  if (kernel.first) kernel.memory.counts = new Counts();
  const program = load(kernel, executable, { ...launch, credentials }, file);
  if (typeof program === "number") return refuseStart(kernel, kernel.first && launch.name, program);
  const process = spawn(kernel, program, credentials, cwd);
  process.leader.counts = kernel.memory.counts;
  const error = becomes ? become(kernel.running = process.leader, becomes, launch) : 0;
  return error
    ? refuseStart(kernel, process === kernel.first ? undefined : becomes, error)
    : process;
}

function refuseStart({ memory }: Kernel, companion: string | undefined, error: number): never {
  const why = error === -ENOMEM && memory.shortage ? `, since ${memory.shortage}` : "";
  throw new UsageError(`cannot start ${companion ?? "the program"}: ${errnoName(-error)}${why}`);
}

function become(
  thread: Thread,
  path: string,
  launch: Pick<Launch, "name" | "argv" | "environment">,
): number {
  const file = openProgram(thread, path);
  return typeof file === "number" ? file : execFile(thread, file, launch, (loader) => {
    throw new UsageError(
      `${launch.name} is dynamically linked, and its loader ${loader} is missing; ` +
        "give a --sysroot that has it, or link with -static",
    );
  });
}

/** The status of a process that has ended, as a shell gives it. */
function statusOf({ waitStatus = 0 }: Process): number {
  return WIFEXITED(waitStatus) ? WEXITSTATUS(waitStatus) : 128 + WTERMSIG(waitStatus);
}

function describeCompanion(process: Process): Companion {
  const { pid, image, isZombie } = process;
  return { pid, program: image.name, ...isZombie && { status: statusOf(process) } };
}

function describeUnfinished(thread: Thread): BlockedProcess {
  const { tid: pid, state, wait } = thread;
  const waitsFor = wait?.reason ?? (state === "stopped" ? "SIGCONT" : NEXT_TURN);
  const location = thread.location();
  const isOldest = thread === thread.process.threads[0];
  return { pid, waitsFor, ...location && { location }, ...isOldest && unflushedBy(thread) };
}

/** Ends whatever is left, unwatched, and checks that every frame has come back. */
function shutDown(kernel: Kernel): void {
  kernel.emit = undefined;
  kernel.chooser = roundRobin;
  const info = signalInfo(SIGKILL, SI_KERNEL);
  for (const { leader } of kernel.living()) killProcess({ info, taker: leader });
  for (let thread; (thread = kernel.scheduler.pick(roundRobin));) {
    abandonCall(thread);
    exit(thread, SIGKILL);
  }
  for (const subsystem of kernel.subsystems) subsystem.shutDown?.();
  kernel.fs.shutDown();
  checkInvariants(kernel);
  const charged = kernel.memory.ram.bytes.length - kernel.memory.spareBytes;
  if (charged !== 0) throw new KernelPanic(`${charged} bytes of the kernel's records are leaked`);
}
