// The POSIX timers of a machine, by process and id, and what they are charged.

import { RLIMIT_SIGPENDING } from "../../abi/resource.ts";
import { KernelPanic } from "../../mm/panic.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import { PosixTimer, type TimerSpec } from "./posix_timer.ts";

/** What a timer is charged besides its signal, in bytes. */
const TIMER_COST = 512;
const MAX_ID = 2 ** 31 - 1;

/** One process's timers. A child has none. `execve` deletes them, but the ids go on counting. */
interface ProcessTimers {
  readonly byId: Map<number, PosixTimer>;
  nextId: number;
}

/** Every timer of a machine. */
export class TimerTable {
  /** The timers that are charged: a deleted one is until its signal has left the queue. */
  readonly charged: Set<PosixTimer> = new Set();
  readonly #processes = new Map<Process, ProcessTimers>();

  constructor(private readonly kernel: Kernel) {}

  find(process: Process, id: number): PosixTimer | undefined {
    return this.#processes.get(process)?.byId.get(id);
  }

  of(process: Process): Iterable<PosixTimer> {
    return this.#processes.get(process)?.byId.values() ?? [];
  }

  /** Uses up the next free id. */
  takeId(process: Process): number {
    const timers = this.#processes.get(process) ?? { byId: new Map(), nextId: 0 };
    this.#processes.set(process, timers);
    let id;
    do {
      id = timers.nextId;
      timers.nextId = id < MAX_ID ? id + 1 : 0;
    } while (timers.byId.has(id));
    return id;
  }

  /** Whether a user may have one more timer in a process. */
  hasRoom({ rlimits }: Process, user: number): boolean {
    return (this.kernel.signalQuota.counts.get(user) ?? 0) < rlimits[RLIMIT_SIGPENDING].cur;
  }

  /** Makes a timer. Its signal's room is set aside now, so that sending cannot fail. */
  add(id: number, spec: TimerSpec): boolean {
    const { memory, signalQuota } = this.kernel;
    const timer = new PosixTimer(spec, (deleted) => this.#free(deleted));
    if (!memory.charge(TIMER_COST)) return false;
    if (!signalQuota.reserve(timer, Infinity)) {
      memory.refund(TIMER_COST);
      return false;
    }
    this.charged.add(timer);
    this.#processes.get(spec.process)!.byId.set(id, timer);
    return true;
  }

  /** False if there is no such timer. */
  delete(process: Process, id: number): boolean {
    this.find(process, id)?.delete();
    return this.#processes.get(process)?.byId.delete(id) ?? false;
  }

  deleteAll(process: Process): void {
    for (const id of this.#processes.get(process)?.byId.keys() ?? []) this.delete(process, id);
  }

  /** Deletes the timers of a process that is ending. */
  forget(process: Process): void {
    this.deleteAll(process);
    this.#processes.delete(process);
  }

  check(): void {
    for (const timer of this.charged) {
      const { process, recipient, info: { timerId } } = timer.spec;
      const fail = (problem: string): never => {
        throw new KernelPanic(`timer ${timerId} of pid ${process.pid} ${problem}`);
      };
      if (process.isZombie) fail("has outlived its process");
      const { queue } = typeof recipient === "string" ? process.pending : recipient.signals.pending;
      if (queue.includes(timer) !== timer.isQueued) {
        fail("is wrong about its signal's being queued");
      }
      const isKept = timer.state === "deleted"
        ? timer.isQueued
        : this.find(process, timerId!) === timer;
      if (!isKept) fail("is leaked");
    }
  }

  #free(timer: PosixTimer): void {
    this.charged.delete(timer);
    this.kernel.signalQuota.release(timer);
    this.kernel.memory.refund(TIMER_COST);
  }
}
