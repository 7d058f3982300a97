// A process: what its threads share, and its place among other processes.
// `fork.ts` makes one, and `exit.ts` ends it.

import { SIGCHLD } from "../../abi/signals.ts";
import type { Rlimit } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { countLeading } from "../count_leading.ts";
import type { FileTable } from "../fs/file_table.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { WaitQueue } from "../scheduling/wait.ts";
import type { SharedActions, SignalActions } from "../signals/actions.ts";
import { PendingSignals } from "../signals/pending.ts";
import type { CpuClock } from "../time/cpu_clock.ts";
import { IntervalTimers } from "../time/interval_timers.ts";
import type { Thread } from "./thread.ts";
import { childrenName, STOPS, taskName } from "./touches.ts";

/** The built-in init. It runs no code and has no record: it adopts orphans and reaps at once. */
export const INIT_PID = 1;

/** A program in memory, which `execve` replaces. */
export interface Image {
  readonly name: string;
  readonly argv: readonly string[];
  /** The file that it came from. A process keeps it open, so it can outlive its name. */
  readonly file?: OpenFile;
  readonly space: AddressSpace;
}

/** The last part of a program's path, after which its first thread is named. */
export function commandName({ name }: Image): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

/** A process, from `fork` until it is reaped. Linux calls it a thread group. */
export class Process {
  /** How many processes and threads were made before it. */
  readonly serial: number;
  /** The threads that have not ended, the oldest first. A zombie has none. */
  readonly threads: Thread[] = [];
  /** The thread whose id is the process's. It stands for the process even after it has ended. */
  leader!: Thread;
  /** The steps that all its threads have run. */
  steps = 0;
  cpuClock: CpuClock | undefined;
  readonly timers: IntervalTimers = new IntervalTimers(this);
  /** The bytes that it is charged for its arguments and environment. */
  argumentsCharge = 0;
  /** `/proc/PID/oom_score_adj`. It has no effect: whoever finds RAM full is the one killed. */
  oomScoreAdjustment = 0;

  /** The signals that any of its threads may take. */
  readonly pending: PendingSignals;
  /** Where the search for a thread to take one starts. */
  lastSignalled: Thread | undefined;
  /** The signal that has stopped it, or is still stopping its threads one by one. */
  stopSignal: number | undefined;
  /** Whether that stop is complete, and its parent has been told. */
  isStopped = false;

  /** `undefined` when the parent is init. */
  parent: Process | undefined;
  /** The thread of the parent that made it, or adopted it. */
  forkedBy: Thread | undefined;
  /** The thread that waits in `vfork` for its first thread to exec or end. */
  vforkCaller: Thread | undefined;
  /** The end, stop or continuation that `wait4` has yet to report, as a status word. */
  waitStatus: number | undefined;
  readonly children: Set<Process> = new Set();
  /** Those of them that have a `waitStatus`, the eldest first. */
  readonly waitableChildren: Process[] = [];
  /** Where its threads wait in `wait4`. */
  readonly childWaiters: WaitQueue = new Set();
  /** The steps of the children that it has waited for. */
  childSteps = 0;

  /** What its parent is sent when it ends; 0 for nothing. */
  exitSignal: number = SIGCHLD;
  /** Whether its parent has started another program since it was made. */
  parentHasExeced = false;
  /** If not, its files in `/proc` are root's. A change of effective ids clears it until `execve`. */
  isDumpable = true;

  /** Its process group. */
  group: number;
  session: number = INIT_PID;
  /** After `execve`, its parent can no longer change its group. */
  hasExeced = false;

  constructor(
    readonly kernel: Kernel,
    readonly pid: number,
    public image: Image,
    public handlers: SharedActions,
    public rlimits: readonly Rlimit[],
  ) {
    this.serial = kernel.pidsIssued;
    this.group = pid;
    image.file?.retain();
    this.pending = new PendingSignals(kernel.signalQuota);
  }

  get isZombie(): boolean {
    return this.threads.length === 0;
  }

  get actions(): SignalActions {
    return this.handlers.actions;
  }

  set actions(actions: SignalActions) {
    this.handlers.actions = actions;
  }

  /** The files of its oldest thread. The others share them, unless `clone` was told not to. */
  get files(): FileTable {
    return (this.threads[0] ?? this.leader).files;
  }

  /** The thread whose child it is: the one that forked it or, once that has ended, the oldest. */
  get parentThread(): Thread | undefined {
    return this.forkedBy?.hasEnded ? this.parent?.threads[0] : this.forkedBy;
  }

  /** The signal that its end sends. A program that did not ask for another gets `SIGCHLD`. */
  get endSignal(): number {
    return this.parentHasExeced ? SIGCHLD : this.exitSignal;
  }

  /** Calls a stop off, complete or not, and lets the stopped threads run. */
  cancelStop(): void {
    if (this.isStopped) this.kernel.footprint?.addsTo(STOPS);
    this.stopSignal = undefined;
    this.isStopped = false;
    for (const thread of this.threads) {
      if (thread.state === "stopped") this.kernel.scheduler.add(thread);
    }
  }

  /** Sets `waitStatus`, and keeps its parent's list up to date. */
  setWaitStatus(waitStatus: number | undefined): void {
    const { footprint } = this.kernel;
    footprint?.writes(taskName(this.pid), Number(this.isZombie));
    if (this.parent) footprint?.addsTo(childrenName(this.parent));
    const waitable = this.parent?.waitableChildren ?? [];
    const place = countLeading(waitable, ({ serial }) => serial < this.serial);
    if (waitable[place] !== this && waitStatus !== undefined) waitable.splice(place, 0, this);
    else if (waitable[place] === this && waitStatus === undefined) waitable.splice(place, 1);
    this.waitStatus = waitStatus;
  }
}
