// Wires the kernel, its modules and the program formats together, afresh for each run.

import { isElf } from "../abi/elf.ts";
import { PAGE_SIZE } from "../abi/mman.ts";
import { toBytes } from "../abi/text.ts";
import { injector } from "../kernel/inject/injector.ts";
import type { InjectionRule } from "../kernel/inject/rule.ts";
import { formatRule, toRule } from "../kernel/inject/spelling.ts";
import { Kernel } from "../kernel/kernel.ts";
import { Limits } from "../kernel/limits.ts";
import { allIds, type Credentials } from "../kernel/process/credentials.ts";
import { hasShebang } from "../kernel/process/shebang.ts";
import type { Report } from "../kernel/report/report.ts";
import { run } from "../kernel/run.ts";
import { type Chooser, randomChooser, roundRobin } from "../kernel/scheduling/chooser.ts";
import type { HostStreams } from "../kernel/terminal/console.ts";
import { PhysicalMemory } from "../mm/physical_memory.ts";
import { Hardware } from "../userland/riscv/mod.ts";
import { Translator } from "../userland/riscv/translate/translator.ts";
import { ForgottenYield } from "../userland/script/misuse.ts";
import { scriptExecutable } from "../userland/script/task.ts";
import { addEtc } from "./etc.ts";
import { installFirst } from "./first_program.ts";
import { HostInput, type Reader } from "./host_input.ts";
import { install } from "./install.ts";
import { LoaderWatch } from "./loader_watch.ts";
import { plugIn } from "./modules/plug_in.ts";
import type { Differences } from "./older_versions/mod.ts";
import { checkOptions, DEFAULT_MEMORY, type MachineOptions, type Program } from "./options.ts";
import { standardModules } from "./standard_modules.ts";
import { Streams } from "./streams.ts";
import { type LibraryListener, mountSysroot } from "./sysroot.ts";

const DEFAULT_ID = 1000;

/** How one run differs from what the options say. The lab works through this. */
export interface Steering {
  /** Makes the run's chooser from the one that the options ask for. */
  chooser?(usual: Chooser): Chooser;
  /** Makes the run's console from the one that the options ask for. */
  streams?(usual: HostStreams): HostStreams;
  /** Makes the kernel that of an older recording. */
  readonly differences?: Differences;
  /** Hears of the sysroot's files that the run uses. */
  readonly onLibrary?: LibraryListener;
  /** More faults. */
  readonly inject?: readonly InjectionRule[];
}

/** The inside of a `Machine`: it boots a kernel for each run. */
export class Runner {
  /** The injection rules of the options. */
  readonly rules: readonly InjectionRule[];
  readonly #frameCount: number;
  readonly #givenBinary: boolean;
  /** Kept between runs, since a fresh buffer costs more than a short run. */
  #idle: Hardware | undefined;

  constructor(readonly options: MachineOptions) {
    checkOptions(options);
    const { memory = DEFAULT_MEMORY, modules = [], inject = [] } = options;
    this.#frameCount = Math.floor(memory / PAGE_SIZE);
    const { numbers } = plugIn(modules, this.#frameCount);
    this.rules = inject.map((rule) => toRule(rule, numbers));
    this.#givenBinary = Object.values({ ...options.files, ...options.programs }).some((file) =>
      file instanceof Uint8Array && isElf(file)
    );
  }

  run(program: Program, argv: readonly string[], steering: Steering = {}): Report {
    const input = new HostInput(this.options.stdin);
    try {
      return this.#boot(program, argv, steering, input.read, false);
    } catch (error) {
      // Noting every call's line is slow. Runs repeat, so a second, silent one finds the line.
      if (error instanceof ForgottenYield) {
        const silent = new Runner({
          ...this.options,
          onEvent: undefined,
          watcher: undefined,
          shouldStop: undefined,
          onOutput: () => {},
        });
        silent.#boot(program, argv, steering, input.again(), true);
      }
      throw error;
    }
  }

  #boot(
    program: Program,
    argv: readonly string[],
    steering: Steering,
    input: Reader,
    locateCalls: boolean,
  ): Report {
    const { options } = this;
    const { uid = DEFAULT_ID, gid = DEFAULT_ID, groups = [] } = options;
    const { seed, maxSteps = Infinity, onEvent, watcher } = options;

    const { allocator, chooser, modules, numbers } = plugIn(
      options.modules ?? [],
      this.#frameCount,
    );
    const rules = [...this.rules, ...steering.inject ?? []];
    const faults = rules.length > 0 ? injector(rules, numbers) : undefined;
    const usual = {
      ...chooser ?? (seed === undefined ? roundRobin : randomChooser(seed)),
      ...faults,
    };

    const hasBinary = program instanceof Uint8Array || this.#givenBinary || !!options.sysroot;
    const frames = this.#frameCount;
    const hardware = this.#idle ??
      new Hardware(
        frames,
        hasBinary ? new Translator(frames * PAGE_SIZE) : undefined,
        options.demangle,
      );
    this.#idle = undefined;
    const streams = new Streams(input, options.onOutput);
    const host = steering.streams?.(streams) ?? streams;
    const loaderWatch = hasBinary ? new LoaderWatch(host) : undefined;
    const kernel = new Kernel({
      memory: new PhysicalMemory(hardware.ram, allocator, hardware.tlb),
      chooser: steering.chooser?.(usual) ?? usual,
      limits: new Limits(options.limits),
      modules: [
        ...standardModules(loaderWatch ?? host, steering.differences),
        ...modules,
      ],
      signalPolicy: steering.differences?.signalPolicy,
      numbers,
      seed,
      binaryFormat: hardware.binaryFormat,
      watcher: !onEvent ? watcher : (event, inspect, locate) => {
        onEvent(event);
        watcher?.(event, inspect, locate);
      },
      traceAccesses: options.traceAccesses,
      checkEverySyscall: options.checkEverySyscall ?? modules.length > 0,
    });

    const { shouldStop } = options;
    if (shouldStop) {
      kernel.outside = { look: () => shouldStop() ? "stop" : "nothing", mustStop: shouldStop };
    }

    const credentials = { uid: allIds(uid), gid: allIds(gid), groups };
    installGiven(kernel, hardware, credentials, options, steering.differences, locateCalls);
    if (hasBinary) addEtc(kernel, credentials);
    const first = program instanceof Uint8Array
      ? installFirst(kernel, hardware, credentials, program, argv[0] ?? "")
      : { executable: scriptExecutable(program, "the script", locateCalls) };
    if (options.sysroot && !steering.differences?.hasNoInterpreters) {
      mountSysroot(kernel, options.sysroot, steering.onLibrary);
    }
    const environment = Object.entries(options.env ?? {}).map(([name, value]) =>
      `${name}=${value}`
    );
    const report = run(kernel, { ...first, argv, environment, credentials, maxSteps });
    this.#idle = hardware;
    return {
      ...report,
      stdout: streams.stdout.text,
      stderr: streams.stderr.text,
      ...loaderWatch?.summary(),
      ...faults && { unfiredRules: faults.unfired().map(formatRule) },
    };
  }
}

/** Puts in the files, links and programs that the options give. */
function installGiven(
  kernel: Kernel,
  hardware: Hardware,
  credentials: Credentials,
  options: MachineOptions,
  { missingPrograms = [], hasNoInterpreters }: Differences = {},
  locateCalls: boolean,
): void {
  for (const [path, contents] of Object.entries(options.files ?? {})) {
    const file = install(kernel, credentials, path, contents === null ? null : toBytes(contents));
    if (file?.origin && hasShebang(file.origin) && !hasNoInterpreters) file.mode |= 0o111;
  }
  for (const [path, link] of Object.entries(options.links ?? {})) {
    install(kernel, credentials, path, { link });
  }
  for (const [path, other] of Object.entries(options.programs ?? {})) {
    if (missingPrograms.includes(path)) continue;
    if (other instanceof Uint8Array) hardware.requireRunnable(other, path);
    install(
      kernel,
      credentials,
      path,
      other instanceof Uint8Array ? other : scriptExecutable(other, path, locateCalls),
    );
  }
}
