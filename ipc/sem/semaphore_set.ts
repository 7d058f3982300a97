// A set of semaphores: its values, the calls that wait on it, and what each process must undo.

import { EAGAIN, EIDRM, ERANGE } from "../../abi/errno.ts";
import { IPC_NOWAIT } from "../../abi/ipc.ts";
import type { Sembuf } from "../../abi/ipc_structs.ts";
import { SEM_UNDO } from "../../abi/sem.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Process } from "../../kernel/process.ts";
import { IpcObject } from "../id_table.ts";

/** The largest value of a semaphore. */
export const SEMVMX = 32767;

/** One `semop` call. */
export interface Request {
  readonly process: Process;
  readonly operations: readonly Sembuf[];
  /** The operation that held it up when it was last tried. */
  blocker?: Sembuf;
  /** 0 or a negated errno, once it is settled. */
  result?: number;
}

/** A semaphore set. */
export class SemaphoreSet extends IpcObject {
  readonly values: Uint16Array;
  /** The last process to use each semaphore. */
  readonly pids: Int32Array;
  /** For each process, what to add to each semaphore when it ends. */
  readonly undo: Map<Process, Int16Array> = new Map();
  /** In order of arrival. */
  readonly waiting: Set<Request> = new Set();
  otime = 0;

  constructor(private readonly kernel: Kernel, base: IpcObject, count: number) {
    super(base);
    this.values = new Uint16Array(count);
    this.pids = new Int32Array(count);
  }

  /** Applies a request's operations in order, all or none. False if it has to wait. */
  attempt(request: Request): boolean {
    const { process, operations } = request;
    const undo = this.undo.get(process.leader);
    const drafts = new Map<number, { value: number; adjustment: number }>();
    for (const operation of operations) {
      const { num, op, flags } = operation;
      const draft = drafts.get(num) ?? { value: this.values[num], adjustment: undo?.[num] ?? 0 };
      if (op === 0 ? draft.value !== 0 : draft.value + op < 0) {
        request.blocker = operation;
        if (flags & IPC_NOWAIT) request.result = -EAGAIN;
        return request.result !== undefined;
      }
      draft.value += op;
      if (flags & SEM_UNDO) draft.adjustment -= op;
      if (draft.value > SEMVMX || draft.adjustment > SEMVMX || draft.adjustment < -SEMVMX - 1) {
        request.result = -ERANGE;
        return true;
      }
      drafts.set(num, draft);
    }
    for (const [num, { value, adjustment }] of drafts) {
      this.values[num] = value;
      this.pids[num] = process.pid;
      if (undo) undo[num] = adjustment;
    }
    this.otime = this.kernel.clock.date;
    request.result = 0;
    return true;
  }

  /**
   * After a change, does the operations of those who can now go on, for them. So nobody can slip
   * in before they run; and those who only wait for zero go first, so they see even a passing one.
   */
  serveWaiters(): void {
    while (this.waiting.size > 0) {
      const order = [...this.waiting].sort((one, other) =>
        Number(alters(one)) - Number(alters(other))
      );
      const served = order.find((request) => this.attempt(request));
      if (!served) return;
      this.waiting.delete(served);
      this.kernel.scheduler.wake(served.process);
    }
  }

  /** `SETVAL` and `SETALL`, which also cancel what anyone would undo on those semaphores. */
  assign({ pid }: Process, first: number, values: ArrayLike<number>): void {
    const end = first + values.length;
    this.values.set(values, first);
    this.pids.fill(pid, first, end);
    for (const adjustments of this.undo.values()) adjustments.fill(0, first, end);
    this.ctime = this.kernel.clock.date;
    this.serveWaiters();
  }

  /** Takes back an ending process's `SEM_UNDO` operations, as far as the values allow. */
  applyUndo(process: Process): void {
    this.undo.get(process)?.forEach((adjustment, num) => {
      if (adjustment === 0) return;
      this.values[num] = Math.min(Math.max(this.values[num] + adjustment, 0), SEMVMX);
      this.pids[num] = process.pid;
    });
    this.undo.delete(process);
    this.otime = this.kernel.clock.date;
    this.serveWaiters();
  }

  /** Fails every waiting call, because the set is being removed. */
  dismissWaiters(): void {
    for (const request of this.waiting) {
      request.result = -EIDRM;
      this.kernel.scheduler.wake(request.process);
    }
  }
}

/** Whether a request changes any value, and so needs write permission. */
export function alters({ operations }: Request): boolean {
  return operations.some(({ op }) => op !== 0);
}
