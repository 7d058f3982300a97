// Wires the kernel, its modules and the script runtime into a machine.

import { PAGE_SIZE } from "./abi/mman.ts";
import { toBytes } from "./abi/text.ts";
import { msgModule } from "./ipc/msg/mod.ts";
import { semModule } from "./ipc/sem/mod.ts";
import { shmModule } from "./ipc/shm/mod.ts";
import { CapturedOutput } from "./kernel/captured_output.ts";
import { randomChooser, roundRobin } from "./kernel/chooser.ts";
import { allIds, MAX_GROUPS, NO_ID } from "./kernel/credentials.ts";
import { install } from "./kernel/fs/install.ts";
import { MEMINFO } from "./kernel/fs/proc_process.ts";
import { futexModule } from "./kernel/futex.ts";
import { HostInput } from "./kernel/host_input.ts";
import { Kernel } from "./kernel/kernel.ts";
import { Limits } from "./kernel/limits.ts";
import type { KernelModule } from "./kernel/module.ts";
import type { KernelEvent } from "./kernel/report/events.ts";
import type { Report } from "./kernel/report/report.ts";
import type { Snapshot } from "./kernel/report/snapshot.ts";
import { run } from "./kernel/run.ts";
import { coreSyscalls } from "./kernel/syscalls/mod.ts";
import { requireRange, UsageError } from "./kernel/usage_error.ts";
import { PhysicalMemory } from "./mm/physical_memory.ts";
import { ForgottenYield } from "./userland/script/misuse.ts";
import { type Script, scriptExecutable } from "./userland/script/task.ts";

/** The least RAM, in bytes: 64 KiB. */
export const MIN_MEMORY: number = 2 ** 16;
/** The most RAM, in bytes: 2 GiB. */
export const MAX_MEMORY: number = 2 ** 31;
/** The RAM of a machine that asks for none, in bytes: 256 MiB. */
export const DEFAULT_MEMORY: number = 256 * 2 ** 20;
const DEFAULT_ID = 1000;

/** What every machine's kernel is made of. */
export const MODULES: readonly KernelModule[] = [
  () => ({ syscalls: coreSyscalls, procFiles: { meminfo: MEMINFO } }),
  futexModule,
  shmModule,
  semModule,
  msgModule,
];

/** How a machine is built. */
export interface MachineOptions {
  /** Bytes of RAM, rounded down to whole frames. The default is 256 MiB. */
  memory?: number;
  /** Who runs the program. The default is 1000, so permissions apply. */
  uid?: number;
  /** That user's group. The default is 1000. */
  gid?: number;
  /** Supplementary groups. */
  groups?: readonly number[];
  /** IPC limits by name, such as `shmseg` or `msgmax`. The defaults are Linux's. */
  limits?: Readonly<Record<string, number>>;
  /** Picks a random schedule, from 0 to 2³²-1. The default is round robin. */
  seed?: number;
  /** Stops the run after this many syscalls and accesses. */
  maxSteps?: number;
  /** The scripts that `execve` can start, by path. */
  programs?: Readonly<Record<string, Script>>;
  /** Files that the user owns from the start, by path; `null` makes a folder. */
  files?: Readonly<Record<string, string | Uint8Array | null>>;
  /** The program's environment. Nothing of the host's is in it. */
  env?: Readonly<Record<string, string>>;
  /**
   * Standard input: all of it, or a function that fills a buffer and returns how many bytes, 0 at
   * the end. The machine stands still while that runs. The default is empty.
   */
  stdin?: string | Uint8Array | ((buffer: Uint8Array) => number);
  /** Checks the kernel's invariants after every syscall, and not only at the end. */
  checkEverySyscall?: boolean;
  /** Takes output as it is written. The report then holds none. */
  onOutput?: (descriptor: 1 | 2, bytes: Uint8Array) => void;
  /** Hears of every syscall, fault, signal, switch and exit. `inspect` shows the machine then. */
  onEvent?: (event: KernelEvent, inspect: () => Snapshot) => void;
}

/**
 * A computer that runs kernlet.
 *
 * ```ts
 * const report = new Machine().run(function* (sys) {
 *   yield* sys.load8(0);
 * });
 * console.log(report.deaths[0].fault?.reason);
 * ```
 */
export class Machine {
  readonly #options: MachineOptions;

  /** Throws `UsageError` for an option out of range. */
  constructor(options: MachineOptions = {}) {
    const { memory, uid, gid, groups = [], seed, maxSteps } = this.#options = { ...options };
    if (memory !== undefined && !(memory >= MIN_MEMORY && memory <= MAX_MEMORY)) {
      throw new UsageError(`memory must be from 64K to 2G, not ${memory} bytes`);
    }
    if (uid !== undefined) requireRange("uid", uid, 0, NO_ID - 1);
    if (gid !== undefined) requireRange("gid", gid, 0, NO_ID - 1);
    requireRange("the number of groups", groups.length, 0, MAX_GROUPS);
    for (const group of groups) requireRange("a group", group, 0, NO_ID - 1);
    if (seed !== undefined) requireRange("seed", seed, 0, 2 ** 32 - 1);
    if (maxSteps !== undefined) {
      requireRange("the step limit", maxSteps, 1, Number.MAX_SAFE_INTEGER);
    }
  }

  /**
   * Boots afresh and runs a script until every process has ended. What the script does wrong in
   * the machine is in the report. It throws `UsageError` for a bad limit or a misuse of `sys`, and
   * `KernelPanic` for a broken invariant.
   *
   * @param argv The program's name, then its arguments.
   */
  run(script: Script, argv: readonly string[] = ["script"]): Report {
    const input = new HostInput(this.#options.stdin);
    try {
      return boot(this.#options, script, argv, input.read, false);
    } catch (error) {
      // Noting every call's line is slow. Runs repeat, so a second, silent one finds the line.
      if (error instanceof ForgottenYield) {
        boot(
          { ...this.#options, onEvent: undefined, onOutput: () => {} },
          script,
          argv,
          input.again(),
          true,
        );
      }
      throw error;
    }
  }
}

function boot(
  options: MachineOptions,
  script: Script,
  argv: readonly string[],
  input: (buffer: Uint8Array) => number,
  locateCalls: boolean,
): Report {
  const { memory = DEFAULT_MEMORY, uid = DEFAULT_ID, gid = DEFAULT_ID, groups = [] } = options;
  const { seed, maxSteps = Infinity, programs = {}, onOutput, onEvent, checkEverySyscall } =
    options;
  const executable = scriptExecutable(script, "the script", locateCalls);
  const captured = new CapturedOutput();
  const kernel = new Kernel({
    memory: new PhysicalMemory(Math.floor(memory / PAGE_SIZE)),
    chooser: seed === undefined ? roundRobin : randomChooser(seed),
    limits: new Limits(options.limits),
    modules: MODULES,
    input,
    console(descriptor: 1 | 2, bytes: Uint8Array): boolean {
      if (!onOutput) return captured.write(descriptor, bytes);
      onOutput(descriptor, bytes);
      return true;
    },
    onEvent,
    checkEverySyscall,
  });
  const credentials = { uid: allIds(uid), gid: allIds(gid), groups };
  for (const [path, contents] of Object.entries(options.files ?? {})) {
    install(kernel, credentials, path, contents === null ? null : toBytes(contents));
  }
  for (const [path, program] of Object.entries(programs)) {
    install(kernel, credentials, path, scriptExecutable(program, path, locateCalls));
  }
  const environment = Object.entries(options.env ?? {}).map(([name, value]) => `${name}=${value}`);
  const report = run(kernel, { executable, argv, environment, credentials, maxSteps });
  return { ...report, stdout: captured.text(1), stderr: captured.text(2) };
}
