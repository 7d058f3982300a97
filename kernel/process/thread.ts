// A thread: what the scheduler runs, and what makes syscalls. All that it shares is in its process.

import { fromOsString, toOsString } from "../../abi/os_string.ts";
import { MAX_THREAD_NAME, type Rlimit } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { Counts } from "../../mm/counts.ts";
import type { FileTable } from "../fs/file_table.ts";
import type { Kernel } from "../kernel.ts";
import type { Arrival, Task } from "../scheduling/chooser.ts";
import { DEFAULT_PRIORITY, type Priority } from "../scheduling/priority.ts";
import type { Wait, Wakeup } from "../scheduling/wait.ts";
import type { ThreadSignals } from "../signals/thread_signals.ts";
import type { CpuClock } from "../time/cpu_clock.ts";
import type { Timer } from "../time/timer_heap.ts";
import type { Call } from "../traps/call.ts";
import type { SourceLocation, UserContext } from "../traps/context.ts";
import type { Credentials } from "./credentials.ts";
import type { Process } from "./process.ts";

/** One thread of a process. */
export class Thread implements Task {
  readonly kernel: Kernel;
  /** The id of its process. */
  readonly pid: number;
  /** Its process's address space, which nearly every call needs. */
  space: AddressSpace;
  /** Linux's `comm`: the start of its program's name, until it takes another. */
  name = "";
  /** When it was made, in nanoseconds since boot. Its leader's is a process's. */
  startTime: number;
  state: "runnable" | "blocked" | "stopped" | "exited" = "runnable";
  /** Its nice value and policy. */
  priority: Priority = DEFAULT_PRIORITY;
  /** The steps that it has run. */
  steps = 0;
  counts: Counts = new Counts();
  cpuClock: CpuClock | undefined;
  /** The bytes that it is charged for its supplementary groups. */
  groupsCharge = 0;
  /** The word to clear when it ends, by which `pthread_join` waits. */
  tidAddress = 0;
  /** Where it stood when a signal ended it. */
  diedAt: SourceLocation | undefined;

  arrival: Arrival | undefined;
  /** The syscall that it is inside of. */
  call: Call | undefined;
  /** While it is blocked, what for, and the timer that would end that. */
  wait: Wait | undefined;
  timeout: Timer | undefined;
  /** Why its last wait ended. */
  wakeup: Wakeup = "woken";
  /** A syscall that a signal cut short, until delivery decides whether it runs again. */
  interruption: number | undefined;
  /** The deadline of a sleep that runs again, so that stopping does not make it longer. */
  resumedDeadline: number | undefined;

  /** @param credentials As in Linux, each thread has its own. A C library keeps them equal. */
  constructor(
    readonly process: Process,
    readonly tid: number,
    public context: UserContext,
    public credentials: Credentials,
    readonly signals: ThreadSignals,
    public files: FileTable,
  ) {
    this.kernel = process.kernel;
    this.pid = process.pid;
    this.space = process.image.space;
    this.startTime = this.kernel.clock.now;
  }

  get hasEnded(): boolean {
    return this.state === "exited";
  }

  get rlimits(): readonly Rlimit[] {
    return this.process.rlimits;
  }

  /** Gives it a name, of which 15 bytes are kept. */
  rename(name: string): void {
    const fits = name.length <= MAX_THREAD_NAME && !/[^ -~]/.test(name);
    this.name = fits ? name : toOsString(fromOsString(name).subarray(0, MAX_THREAD_NAME));
  }

  /** The thread that an id names in one of its calls, where 0 means itself. */
  find(tid: number): Thread | undefined {
    return tid === 0 ? this : this.kernel.threads.get(tid);
  }

  location(): SourceLocation | undefined {
    return this.hasEnded ? this.diedAt : this.context.location();
  }
}
