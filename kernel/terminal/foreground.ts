// Job control. A terminal belongs to one session, and one process group of that session is in its
// foreground. The keys signal that group, and any other that reads the terminal is stopped.

import { EIO } from "../../abi/errno.ts";
import { SIG_IGN } from "../../abi/sigaction.ts";
import { SIGCONT, SIGHUP, SIGTTIN } from "../../abi/signals.ts";
import type { Kernel } from "../kernel.ts";
import { isOrphaned, membersOf, signalGroup } from "../process/job_control.ts";
import { INIT_PID, type Process } from "../process/process.ts";
import { ERESTARTSYS } from "../scheduling/wait.ts";

/** Whose a terminal is. */
export class Foreground {
  /** The session whose controlling terminal it is; 0 for none. At first it is the one that all start in. */
  session: number = INIT_PID;
  /** The group in the foreground; 0 for none. */
  group = 0;
  /** The processes that have given the terminal up, and their descendants. */
  readonly detached: WeakSet<Process> = new WeakSet();

  constructor(private readonly kernel: Kernel) {}

  /** The living processes of the foreground group. */
  get members(): Process[] {
    return membersOf(this.kernel, this.group).filter(({ isZombie }) => !isZombie);
  }

  /** Whether this is a process's controlling terminal. */
  controls(process: Process): boolean {
    return process.session === this.session && !this.detached.has(process);
  }

  /** Signals the foreground group. */
  signal(signal: number): void {
    signalGroup(this.kernel, this.group, signal);
  }

  /** Whether the running thread may read (`SIGTTIN`) or change (`SIGTTOU`) the terminal: 0, or a negated errno. */
  admit(signal: number): number {
    const { kernel } = this;
    const { process, signals } = kernel.running!;
    if (!this.controls(process) || process.group === this.group) return 0;
    if (signals.blocks(signal) || process.actions.of(signal).handler === SIG_IGN) {
      return signal === SIGTTIN ? -EIO : 0;
    }
    // Nobody would continue an orphaned group.
    if (isOrphaned(kernel, process.group)) return -EIO;
    signalGroup(kernel, process.group, signal);
    return -ERESTARTSYS;
  }

  /** Gives the terminal to the session that a process leads. */
  giveTo(leader: Process): void {
    this.session = leader.session;
    this.group = leader.group;
    this.detached.delete(leader);
  }

  /** The session's leader has ended or given the terminal up, which leaves it nobody's. */
  hangUp(): void {
    this.signal(SIGHUP);
    this.signal(SIGCONT);
    this.session = this.group = 0;
  }
}
