// Wires the kernel, its modules and the program formats together, afresh for each run.

import { isElf } from "../abi/elf.ts";
import { PAGE_SIZE } from "../abi/mman.ts";
import { injector } from "../kernel/inject/injector.ts";
import type { InjectionRule } from "../kernel/inject/rule.ts";
import { formatRule, toRule } from "../kernel/inject/spelling.ts";
import { Kernel } from "../kernel/kernel.ts";
import { Limits } from "../kernel/limits.ts";
import type { KernelModule } from "../kernel/module.ts";
import { allIds } from "../kernel/process/credentials.ts";
import type { Death, Report } from "../kernel/report/report.ts";
import { run } from "../kernel/run.ts";
import { type Chooser, randomChooser, roundRobin } from "../kernel/scheduling/chooser.ts";
import { PhysicalMemory } from "../mm/physical_memory.ts";
import { clock } from "../mm/swap/policies/clock.ts";
import { Hardware } from "../userland/riscv/mod.ts";
import type { Probe } from "../userland/riscv/probe.ts";
import { Translator } from "../userland/riscv/translate/translator.ts";
import { ForgottenYield } from "../userland/script/misuse.ts";
import { addEtc } from "./etc.ts";
import { companionStart, firstStart } from "./first_program.ts";
import { installGiven } from "./given_files.ts";
import { type ConsoleSteering, hostConsole } from "./host_console.ts";
import { HostInput, type Reader, RememberedKeyboard } from "./host_input.ts";
import { installFolder } from "./install.ts";
import { LoaderWatch } from "./loader_watch.ts";
import { plugIn } from "./modules/plug_in.ts";
import type { Differences } from "./older_versions/mod.ts";
import { checkOptions, DEFAULT_MEMORY, type MachineOptions, type Program } from "./options.ts";
import { type PolicyMaker, swapModules } from "./paging.ts";
import { runWithForesight } from "./rehearsal.ts";
import { standardModules } from "./standard_modules.ts";
import { Streams } from "./streams.ts";
import { type LibraryListener, mountSysroot } from "./sysroot.ts";

const DEFAULT_ID = 1000;

/** How one run differs from what the options say. The lab works through this. */
export interface Steering extends ConsoleSteering {
  /** Makes the run's chooser from the one that the options ask for. */
  chooser?(usual: Chooser): Chooser;
  /** Makes the kernel that of an older recording. */
  readonly differences?: Differences;
  /** Hears of the sysroot's files that the run uses. */
  readonly onLibrary?: LibraryListener;
  /** Hears of each process that a signal ends, as it happens. */
  readonly onDeath?: (death: Death) => void;
  /** More faults. */
  readonly inject?: readonly InjectionRule[];
  /** Turns that option on. */
  readonly shuffleAddresses?: boolean;
  /** One more module, which only looks at the kernel. */
  readonly observer?: KernelModule;
  /** A debugger's holds on the kernel and on the CPU. */
  readonly debugger?: { readonly module: KernelModule; readonly probe: Probe };
}

/** Takes a steering's listeners away. */
const UNHEARD: Steering = {
  onDeath: undefined,
  onLibrary: undefined,
  observer: undefined,
  debugger: undefined,
};

/** What differs between the boots of one run, when that takes several. */
interface Boot {
  readonly input: Reader;
  /** Whether a script notes the line of each call. */
  readonly locateCalls?: boolean;
  /** What stands for the `optimal` policy. */
  readonly foreseeing?: PolicyMaker;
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
    const { stdin, replace, resident = Infinity, shouldStop } = this.options;
    const input = new HostInput(stdin);
    const keyboard = steering.keyboard && new RememberedKeyboard(steering.keyboard);
    const first = keyboard ? { ...steering, keyboard } : steering;
    const again = (): Steering => ({ ...steering, keyboard: keyboard?.again() });
    try {
      if (replace !== "optimal") return this.#boot(program, argv, first, { input: input.read });
      return runWithForesight(Math.min(resident, this.#frameCount / 2), input, {
        rehearse: (foreseeing, isTooLong) => {
          const unheard = { ...first, ...UNHEARD, chooser: undefined };
          this.#silent((steps) => isTooLong() || !!shouldStop?.(steps))
            .#boot(program, argv, unheard, { input: input.read, foreseeing });
        },
        perform: (foreseeing) =>
          this.#boot(program, argv, again(), { input: input.again(), foreseeing }),
      });
    } catch (error) {
      // Noting every call's line is slow. Runs repeat, so a second, silent one finds the line.
      if (error instanceof ForgottenYield) {
        const boot = { input: input.again(), locateCalls: true, foreseeing: clock };
        this.#silent(undefined).#boot(program, argv, { ...again(), ...UNHEARD }, boot);
      }
      throw error;
    }
  }

  /** The same machine, for a run that nobody is to see. */
  #silent(shouldStop: MachineOptions["shouldStop"]): Runner {
    const unwatched = { onEvent: undefined, watcher: undefined, onOutput: () => {} };
    return new Runner({ ...this.options, ...unwatched, shouldStop });
  }

  #boot(
    program: Program,
    argv: readonly string[],
    steering: Steering,
    { input, locateCalls = false, foreseeing }: Boot,
  ): Report {
    const { options } = this;
    const { uid = DEFAULT_ID, gid = DEFAULT_ID, groups = [] } = options;
    const { seed, maxSteps = Infinity, onEvent, watcher } = options;

    const { allocator, chooser, replacement, modules, numbers } = plugIn(
      options.modules ?? [],
      this.#frameCount,
    );
    const rules = [...this.rules, ...steering.inject ?? []];
    const faults = rules.length > 0
      ? injector(rules, numbers, steering.differences?.ruleAsRun)
      : undefined;
    const usual: Chooser = {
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
        options.tlb,
      );
    this.#idle = undefined;
    hardware.accessFilter = steering.differences?.accessFilter;
    hardware.probe = steering.debugger?.probe;
    const streams = new Streams(input, options.onOutput);
    const host = hostConsole(streams, options, steering);
    const loaderWatch = hasBinary ? new LoaderWatch(host.streams) : undefined;
    const kernel = new Kernel({
      memory: new PhysicalMemory(hardware.ram, allocator, hardware.tlb),
      chooser: steering.chooser?.(usual) ?? usual,
      limits: new Limits(options.limits),
      modules: [
        ...standardModules(
          loaderWatch ? { ...host, streams: loaderWatch } : host,
          steering.differences,
        ),
        ...swapModules(options, replacement, foreseeing),
        ...modules,
        ...steering.onDeath ? [deathWatch(steering.onDeath)] : [],
        ...steering.observer ? [steering.observer] : [],
        ...steering.debugger ? [steering.debugger.module] : [],
      ],
      signalPolicy: steering.differences?.signalPolicy,
      numbers,
      seed,
      shuffleAddresses: steering.shuffleAddresses || options.shuffleAddresses,
      binaryFormat: hardware.binaryFormat,
      watcher: !onEvent ? watcher : (event, inspect, locate) => {
        onEvent(event);
        watcher?.(event, inspect, locate);
      },
      traceAccesses: options.traceAccesses,
      checkEverySyscall: options.checkEverySyscall ?? modules.length > 0,
    });

    const credentials = { uid: allIds(uid), gid: allIds(gid), groups };
    const site = { kernel, hardware, credentials, locateCalls };
    installGiven(site, options, steering.differences);
    const cwd = installFolder(kernel, credentials, options.cwd ?? "/");
    if (options.cwd !== undefined) addEtc(kernel, credentials, cwd.path);
    else if (hasBinary) addEtc(kernel, credentials, "/tmp");
    const first = firstStart(
      site,
      asRecorded(program, options, steering.differences),
      argv,
      cwd.path,
    );
    if (options.sysroot && !steering.differences?.hasNoInterpreters) {
      mountSysroot(kernel, options.sysroot, steering.onLibrary);
    }
    const environment = Object.entries(options.env ?? {}).map(([name, value]) =>
      `${name}=${value}`
    );
    const companions = options.alongside?.map(companionStart);
    const report = run(kernel, { ...first, companions, cwd, environment, credentials, maxSteps });
    this.#idle = hardware;
    return {
      ...report,
      statistics: report.statistics!,
      stdout: streams.stdout.text,
      stderr: streams.stderr.text,
      ...loaderWatch?.summary(),
      ...faults && { unfiredRules: faults.unfired().map(formatRule) },
    };
  }
}

function deathWatch(onDeath: (death: Death) => void): KernelModule {
  return ({ deaths }) => {
    let told = 0;
    return {
      syscalls: [],
      onExit: () => deaths.slice(told, told = deaths.length).forEach(onDeath),
    };
  };
}

/** If the first program is a utility, it is the one that an older recording knew by that name. */
function asRecorded(
  program: Program,
  { utilities = {} }: MachineOptions,
  differences?: Differences,
): Program {
  const older = Object.entries(differences?.olderUtilities?.(utilities) ?? {});
  return older.find(([name]) => utilities[name] === program)?.[1] ?? program;
}
