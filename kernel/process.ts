// The record of one process. `lifecycle.ts` makes and ends them.

import type { Rlimit } from "../abi/structs.ts";
import type { AddressSpace } from "../mm/address_space.ts";
import type { Timer } from "./clock.ts";
import type { UserContext } from "./context.ts";
import type { Credentials } from "./credentials.ts";
import type { Call } from "./dispatcher.ts";
import type { FileTable } from "./fs/file_table.ts";
import { IntervalTimers } from "./interval_timers.ts";
import type { Kernel } from "./kernel.ts";
import type { SignalState } from "./signals/state.ts";
import type { Wait, WaitQueue, Wakeup } from "./wait.ts";

/** The built-in init. It runs no code and has no record: it adopts orphans and reaps at once. */
export const INIT_PID = 1;

/** What `execve` replaces. */
export interface Image {
  readonly name: string;
  readonly space: AddressSpace;
  readonly context: UserContext;
}

/** A process, from `fork` until it is reaped. */
export class Process {
  state: "runnable" | "blocked" | "stopped" | "zombie" = "runnable";
  /** `undefined` when the parent is init. */
  parent: Process | undefined;
  readonly children: Set<Process> = new Set();
  /** Where it waits in `wait4`. */
  readonly childWatchers: WaitQueue = new Set();
  /** The end, stop or continuation that `wait4` has yet to report, as a status word. */
  waitStatus: number | undefined;
  /** The steps that it has run. */
  steps = 0;
  readonly timers: IntervalTimers = new IntervalTimers(this);
  /** What the scheduler and the trace know it by. */
  readonly tid: number;
  /** Its process group. */
  group: number;
  session: number = INIT_PID;
  /** After `execve`, its parent can no longer change its group. */
  hasExeced = false;
  /** The bytes that it is charged for the records whose size it chooses. */
  readonly charges = { arguments: 0, groups: 0, signals: 0 };

  /** The syscall that it is inside of, while that blocks. */
  call: Call | undefined;
  wait: Wait | undefined;
  timeout: Timer | undefined;
  wakeup: Wakeup = "woken";
  /** A syscall that a signal cut short, until delivery decides whether it runs again. */
  interruption: number | undefined;
  /** The deadline of a sleep that runs again, so that stopping does not make it longer. */
  resumedDeadline: number | undefined;

  constructor(
    readonly kernel: Kernel,
    readonly pid: number,
    public image: Image,
    public credentials: Credentials,
    public rlimits: readonly Rlimit[],
    readonly signals: SignalState,
    readonly files: FileTable,
  ) {
    this.tid = this.group = pid;
  }

  /** Changes one of its charges. False, and no change, if the machine cannot spare the growth. */
  recharge(record: keyof Process["charges"], bytes: number): boolean {
    const growth = bytes - this.charges[record];
    if (growth <= 0) this.kernel.memory.refund(-growth);
    else if (!this.kernel.memory.charge(growth)) return false;
    this.charges[record] = bytes;
    return true;
  }

  get space(): AddressSpace {
    return this.image.space;
  }

  get context(): UserContext {
    return this.image.context;
  }
}
