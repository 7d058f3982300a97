// The state of one booted kernel. The folders beside this file are functions over it.

import { SYSCALL_NUMBERS } from "../abi/syscall_numbers.ts";
import type { AddressSpace } from "../mm/address_space.ts";
import type { PhysicalMemory } from "../mm/physical_memory.ts";
import { FileSystem } from "./fs/file_system.ts";
import type { RegularFile } from "./fs/regular_file.ts";
import type { Limits } from "./limits.ts";
import { Shuffle } from "./memory/shuffle.ts";
import { growStack } from "./memory/stack_growth.ts";
import type { KernelModule, Subsystem } from "./module.ts";
import { NO_OUTSIDE, type Outside } from "./outside.ts";
import { INIT_PID, type Process } from "./process/process.ts";
import type { Thread } from "./process/thread.ts";
import { seededRandom } from "./random.ts";
import type { KernelEvent, Watcher } from "./report/events.ts";
import { FailureLog } from "./report/failure_log.ts";
import { PlacementLog } from "./report/placement_log.ts";
import type { Death } from "./report/report.ts";
import { inspector } from "./report/snapshot.ts";
import type { Chooser } from "./scheduling/chooser.ts";
import type { Footprint } from "./scheduling/footprint.ts";
import { Scheduler } from "./scheduling/scheduler.ts";
import { traceCopy, type Tracer } from "./scheduling/tracer.ts";
import { LINUX_POLICY, type SignalPolicy } from "./signals/policy.ts";
import { SignalQuota } from "./signals/quota.ts";
import { Clock } from "./time/clock.ts";
import type { Executable, SourceLocation } from "./traps/context.ts";
import type { Syscall } from "./traps/syscall.ts";

/** The parts that a kernel is made from. */
export interface KernelConfig {
  readonly memory: PhysicalMemory;
  readonly chooser: Chooser;
  readonly limits: Limits;
  readonly seed?: number;
  /** Whether each program that starts gets another layout. */
  readonly shuffleAddresses?: boolean;
  /** Linux's syscall numbers, and those that modules add. */
  readonly numbers?: Readonly<Record<string, number>>;
  /** How to run a file that is no script, if it is in a format that the machine knows. */
  readonly binaryFormat?: (file: RegularFile) => Executable | undefined;
  /** A later module's syscall replaces an earlier one's of the same name. */
  readonly modules: readonly KernelModule[];
  /** The default is Linux's. */
  readonly signalPolicy?: SignalPolicy;
  readonly watcher?: Watcher;
  readonly traceAccesses?: boolean;
  readonly checkEverySyscall?: boolean;
}

/** One machine's kernel. */
export class Kernel {
  readonly memory: PhysicalMemory;
  readonly clock: Clock = new Clock();
  readonly scheduler: Scheduler;
  readonly fs: FileSystem = new FileSystem(this);
  /** Every process by pid, zombies included. */
  readonly processes: Map<number, Process> = new Map();
  /** Every thread by id. A leader that has ended stays until its process is reaped. */
  readonly threads: Map<number, Thread> = new Map();
  readonly signalQuota: SignalQuota;
  readonly signalPolicy: SignalPolicy;
  /** The calls that failed, for the report. */
  readonly failures: FailureLog = new FailureLog();
  /** Where shared memory has been mapped, for the same. */
  readonly placements: PlacementLog = new PlacementLog(this);
  /** Where new programs get their layouts, if those are to differ. */
  readonly shuffle: Shuffle | undefined;
  /** What `getrandom` draws from. */
  readonly random: () => number;
  /** By number. Unlike a map, an array is filled in no time, and a search boots many kernels. */
  readonly syscalls: (Syscall | undefined)[] = new Array(512);
  /** The number of every call that has a name, implemented or not. */
  readonly numbers: Readonly<Record<string, number>>;
  readonly subsystems: Subsystem[] = [];
  readonly deaths: Death[] = [];
  /** Call it as `emit?.({ … })`, so that no event is even built while nobody watches. */
  emit: ((event: KernelEvent) => void) | undefined;
  /** Whether each access to shared memory is an event. A watcher that has heard enough may clear it. */
  tracesAccesses: boolean;
  chooser: Chooser;
  /** The chooser's, if it has them. Like `emit`, they are called with `?.`. */
  readonly tracer: Tracer | undefined;
  readonly footprint: Footprint | undefined;
  outside: Outside = NO_OUTSIDE;
  /** The thread that was given the processor last, even if it has blocked or ended since. */
  running: Thread | undefined;
  /** The process whose status is the run's. */
  first: Process | undefined;
  lastPid: number = INIT_PID;
  /** Ids wrap round below this: `/proc/sys/kernel/pid_max`. */
  pidMax = 32768;
  pidsIssued = 0;
  /** The ids that have named a group or a session, and so may be in use with no such process. */
  readonly groupIds: Set<number> = new Set([INIT_PID + 1]);

  constructor(readonly config: KernelConfig) {
    this.memory = config.memory;
    // Bound, for the reason that `run` gives: a function literal here would keep every kernel alive.
    this.memory.growStack = growStack.bind(null, this);
    this.memory.onUnmapShared = this.placements.note.bind(this.placements);
    this.shuffle = config.shuffleAddresses ? new Shuffle(this) : undefined;
    this.signalPolicy = config.signalPolicy ?? LINUX_POLICY;
    this.signalQuota = new SignalQuota(this.memory);
    const { watcher } = config;
    const inspect = watcher && inspector(this);
    const locate = (): SourceLocation | undefined => this.running?.location();
    this.random = seededRandom(~(config.seed ?? 0));
    this.chooser = config.chooser;
    this.tracer = config.chooser.tracer;
    this.footprint = this.clock.footprint = this.tracer?.footprint;
    this.memory.onCopy = this.tracer && traceCopy.bind(null, this.tracer);
    this.emit = watcher && ((event) => {
      const process = this.running!.pid;
      watcher(event.pid === process ? event : { ...event, process }, inspect!, locate);
    });
    this.tracesAccesses = config.traceAccesses ?? false;
    this.scheduler = new Scheduler(this.clock);
    this.numbers = config.numbers ?? SYSCALL_NUMBERS;
    for (const module of config.modules) {
      const subsystem = module(this);
      this.subsystems.push(subsystem);
      for (const syscall of subsystem.syscalls) {
        this.syscalls[this.numbers[syscall.name]] = syscall;
      }
    }
    config.limits.refuseUnknown();
  }

  /** Makes a thread the running one. What memory does from now on is counted as its doing. */
  switchTo(thread: Thread): void {
    this.running = thread;
    this.memory.counts = thread.counts;
    this.memory.pager?.endAccess();
  }

  /** The processes that have not ended. */
  living(): Process[] {
    return [...this.processes.values()].filter(({ isZombie }) => !isZombie);
  }

  /** Their address spaces, each once. */
  addressSpaces(): Set<AddressSpace> {
    return new Set(this.living().map(({ image }) => image.space));
  }
}
