// The record of one process, or of one of its threads. `fork.ts` makes them and `exit.ts` ends them.
//
// As in Linux, a thread is a record like any other that shares its address space, descriptors and
// signal actions. What belongs to the process as a whole is kept in its first thread, the leader.

import type { Rlimit } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { countLeading } from "../count_leading.ts";
import type { FileTable } from "../fs/file_table.ts";
import type { Inode } from "../fs/inode.ts";
import type { Kernel } from "../kernel.ts";
import type { Wait, WaitQueue, Wakeup } from "../scheduling/wait.ts";
import type { SignalState } from "../signals/state.ts";
import { IntervalTimers } from "../time/interval_timers.ts";
import type { Timer } from "../time/timer_heap.ts";
import type { SourceLocation, UserContext } from "../traps/context.ts";
import type { Call } from "../traps/dispatcher.ts";
import type { Credentials } from "./credentials.ts";

/** The built-in init. It runs no code and has no record: it adopts orphans and reaps at once. */
export const INIT_PID = 1;

/** What `execve` replaces. */
export interface Image {
  readonly name: string;
  /** The file that it came from, and that file's absolute path. */
  readonly file?: { readonly inode: Inode; readonly path: string };
  readonly space: AddressSpace;
  readonly context: UserContext;
}

/** A process, from `fork` until it is reaped; or a further thread of one. */
export class Process {
  /** A leader is "exited" when its own thread has ended, but others go on. */
  state: "runnable" | "blocked" | "stopped" | "exited" | "zombie" = "runnable";
  readonly leader: Process;
  /** The id of the whole process, which is its leader's `tid`. */
  readonly pid: number;
  /** How many were made before it. */
  readonly serial: number;
  /** The steps that this thread has run. */
  steps = 0;
  /** The bytes that it is charged for the records whose size it chooses. */
  readonly charges = { arguments: 0, groups: 0, signals: 0 };
  /** Where it stood when a signal ended it. */
  diedAt: SourceLocation | undefined;
  /** The word to clear when it ends, by which `pthread_join` waits. */
  tidAddress = 0;

  /** The syscall that it is inside of, while that blocks. */
  call: Call | undefined;
  wait: Wait | undefined;
  timeout: Timer | undefined;
  wakeup: Wakeup = "woken";
  /** A syscall that a signal cut short, until delivery decides whether it runs again. */
  interruption: number | undefined;
  /** The deadline of a sleep that runs again, so that stopping does not make it longer. */
  resumedDeadline: number | undefined;

  // The rest counts only in a leader.

  /** The threads that have not ended. */
  readonly threads: Process[] = [];
  /** The steps that all its threads have run. */
  totalSteps = 0;
  /** Whether a signal has stopped it. Each thread stops when it next would run. */
  stopping = false;
  /** `undefined` when the parent is init. */
  parent: Process | undefined;
  /** The thread that waits in `vfork` for it to exec or end. */
  lender: Process | undefined;
  readonly children: Set<Process> = new Set();
  /** Those of them that have something for `wait4` to report, the eldest first. */
  readonly waitableChildren: Process[] = [];
  /** The steps of the children that it has waited for. */
  childSteps = 0;
  /** Where it waits in `wait4`. */
  readonly childWatchers: WaitQueue = new Set();
  /** The end, stop or continuation that `wait4` has yet to report, as a status word. */
  waitStatus: number | undefined;
  readonly timers: IntervalTimers = new IntervalTimers(this);
  /** Its process group. */
  group: number;
  session: number = INIT_PID;
  /** After `execve`, its parent can no longer change its group. */
  hasExeced = false;
  /** `/proc/PID/oom_score_adj`. It has no effect: whoever finds RAM full is the one killed. */
  oomScoreAdjustment = 0;

  constructor(
    readonly kernel: Kernel,
    readonly tid: number,
    public image: Image,
    public credentials: Credentials,
    public rlimits: readonly Rlimit[],
    public signals: SignalState,
    readonly files: FileTable,
    leader?: Process,
  ) {
    this.serial = kernel.pidsIssued;
    this.leader = leader ?? this;
    this.pid = this.group = this.leader.tid;
  }

  /** Changes one of its charges. False, and no change, if the machine cannot spare the growth. */
  recharge(record: keyof Process["charges"], bytes: number): boolean {
    const growth = bytes - this.charges[record];
    if (growth <= 0) this.kernel.memory.refund(-growth);
    else if (!this.kernel.memory.charge(growth)) return false;
    this.charges[record] = bytes;
    return true;
  }

  /** Sets `waitStatus`, and keeps its parent's list up to date. */
  setWaitStatus(waitStatus: number | undefined): void {
    const waitable = this.parent?.waitableChildren ?? [];
    const place = countLeading(waitable, ({ serial }) => serial < this.serial);
    if (waitable[place] !== this && waitStatus !== undefined) waitable.splice(place, 0, this);
    else if (waitable[place] === this && waitStatus === undefined) waitable.splice(place, 1);
    this.waitStatus = waitStatus;
  }

  /** Where it stands in its source. It may be slow. */
  location(): SourceLocation | undefined {
    return this.hasEnded ? this.diedAt : this.context.location();
  }

  /** Whether this thread will never run again. */
  get hasEnded(): boolean {
    return this.state === "zombie" || this.state === "exited";
  }

  get space(): AddressSpace {
    return this.image.space;
  }

  get context(): UserContext {
    return this.image.context;
  }
}
