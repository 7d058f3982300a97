// A set of semaphores: its values, the calls that wait on it, and what each process must undo.

import { EAGAIN, EIDRM, ERANGE } from "../../abi/errno.ts";
import { IPC_NOWAIT } from "../../abi/ipc.ts";
import type { Sembuf } from "../../abi/ipc_structs.ts";
import { SEM_UNDO } from "../../abi/sem.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Process } from "../../kernel/process/process.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { taskName } from "../../kernel/process/touches.ts";
import { handOver } from "../../kernel/scheduling/hand_over.ts";
import type { Tracer } from "../../kernel/scheduling/tracer.ts";
import { IpcObject } from "../id_table.ts";
import { type Request, Waiters } from "./waiters.ts";

/** The largest value of a semaphore. */
export const SEMVMX = 32767;

/** A semaphore set. */
export class SemaphoreSet extends IpcObject {
  readonly values: Uint16Array;
  /** The last process to use each semaphore. */
  readonly pids: Int32Array;
  /** For each process, what to add to each semaphore when it ends. */
  readonly undo: Map<Process, Int16Array> = new Map();
  readonly waiting: Waiters = new Waiters();
  otime = 0;
  /** A tracer's channels for each semaphore: who raised it, and who lowered it. */
  readonly #channels: { raised: object; lowered: object }[] = [];

  constructor(private readonly kernel: Kernel, base: IpcObject, count: number) {
    super(base);
    this.values = new Uint16Array(count);
    this.pids = new Int32Array(count);
  }

  /** How a footprint knows one semaphore, with those who wait for it. As a gate it has its value. */
  nameOf(num: number): string {
    return `semaphore ${num} of set ${this.id}`;
  }

  /** The step may change a semaphore, and has not yet. */
  touch(num: number): void {
    this.kernel.footprint?.writes(this.nameOf(num), this.values[num]);
  }

  /** A thread reads a semaphore, and so learns of every change so far. */
  observe(thread: Thread, num: number): void {
    const { footprint, tracer } = this.kernel;
    footprint?.reads(this.nameOf(num));
    tracer?.acquire(thread, this.#channelsOf(num).raised);
    tracer?.acquire(thread, this.#channelsOf(num).lowered);
  }

  /** Applies a request's operations in order, all or none. False if it has to wait. */
  attempt(request: Request): boolean {
    const { thread, operations } = request;
    const undo = this.undo.get(thread.process);
    const { values } = this;
    for (const { num } of operations) this.touch(num);
    const apply = ({ num, op, flags }: Sembuf, sign: number): void => {
      values[num] += sign * op;
      if (undo && flags & SEM_UNDO) undo[num] -= sign * op;
    };
    for (let done = 0; done < operations.length; done++) {
      const { num, op, flags } = operations[done];
      const value = values[num] + op;
      const adjustment = flags & SEM_UNDO ? (undo?.[num] ?? 0) - op : 0;
      if (op === 0 ? value !== 0 : value < 0) {
        request.blocker = operations[done];
        if (flags & IPC_NOWAIT) request.result = -EAGAIN;
      } else if (value > SEMVMX || adjustment > SEMVMX || adjustment < -SEMVMX - 1) {
        request.result = -ERANGE;
      } else {
        apply(operations[done], +1);
        continue;
      }
      while (done-- > 0) apply(operations[done], -1);
      return request.result !== undefined;
    }
    for (const { num } of operations) this.pids[num] = thread.pid;
    if (this.kernel.tracer) this.#order(this.kernel.tracer, thread, operations);
    this.otime = this.kernel.clock.date;
    request.result = 0;
    return true;
  }

  /**
   * After a change, does the operations of those who can now go on, for them. So nobody can slip
   * in before they run; and those who only wait for zero go first, so they see even a passing one.
   */
  serveWaiters(changed: Iterable<number>): void {
    if (this.waiting.size === 0) return;
    const touched = new Set(changed);
    while (this.waiting.size > 0) {
      const served = this.waiting.candidates(touched, this.values).find((request) =>
        this.attempt(request)
      );
      if (!served) return;
      for (const { num } of served.operations) touched.add(num);
      this.waiting.delete(served);
      this.kernel.scheduler.wake(served.thread);
    }
  }

  /** `SETVAL` and `SETALL`, which also cancel what anyone would undo on those semaphores. */
  assign(thread: Thread, first: number, values: ArrayLike<number>): void {
    const { tracer } = this.kernel;
    const end = first + values.length;
    for (let num = first; tracer && num < end; num++) {
      this.touch(num);
      tracer.release(thread, this.#channelsOf(num).raised);
      tracer.release(thread, this.#channelsOf(num).lowered);
    }
    this.values.set(values, first);
    this.pids.fill(thread.pid, first, end);
    for (const [{ pid }, adjustments] of this.undo) {
      // Had that process ended first, it would have changed the value.
      this.kernel.footprint?.reads(taskName(pid));
      adjustments.fill(0, first, end);
    }
    this.ctime = this.kernel.clock.date;
    this.serveWaiters(Array.from(values, (_, index) => first + index));
  }

  /** Takes back an ending process's `SEM_UNDO` operations, as far as the values allow. */
  applyUndo(process: Process): void {
    const changed: number[] = [];
    this.undo.get(process)?.forEach((adjustment, num) => {
      if (adjustment === 0) return;
      changed.push(num);
      this.touch(num);
      this.kernel.tracer?.release(
        this.kernel.running!,
        this.#channelsOf(num)[adjustment > 0 ? "raised" : "lowered"],
      );
      this.values[num] = Math.min(Math.max(this.values[num] + adjustment, 0), SEMVMX);
      this.pids[num] = process.pid;
    });
    this.undo.delete(process);
    this.otime = this.kernel.clock.date;
    this.serveWaiters(changed);
  }

  /** Fails every waiting call, because the set is being removed. */
  dismissWaiters(): void {
    for (const request of this.waiting) {
      request.result = -EIDRM;
      handOver(this.kernel.running!, request.thread);
      this.kernel.scheduler.wake(request.thread);
    }
  }

  /** A lowering comes after the raisings, and a wait for zero after the lowerings. */
  #order(tracer: Tracer, thread: Thread, operations: readonly Sembuf[]): void {
    for (const { num, op } of operations) {
      if (op <= 0) tracer.acquire(thread, this.#channelsOf(num)[op < 0 ? "raised" : "lowered"]);
    }
    for (const { num, op } of operations) {
      if (op !== 0) tracer.release(thread, this.#channelsOf(num)[op > 0 ? "raised" : "lowered"]);
    }
  }

  #channelsOf(num: number): { raised: object; lowered: object } {
    return this.#channels[num] ??= { raised: {}, lowered: {} };
  }
}
