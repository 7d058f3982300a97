// Turns what the CPU and the kernel do in one run into a row of points.

import { SI_KERNEL } from "../../../abi/sigaction.ts";
import type { Kernel } from "../../../kernel/kernel.ts";
import type { Subsystem } from "../../../kernel/module.ts";
import type { Process } from "../../../kernel/process/process.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import type { KernelEvent } from "../../../kernel/report/events.ts";
import { placeOf } from "../../../kernel/scheduling/tracer.ts";
import { signalInfo } from "../../../kernel/signals/signal_info.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { hartOf } from "../machine_view.ts";
import type { Access, Moment, Point } from "./moment.ts";

const NO_ACCESSES: readonly Access[] = [];

/** Hears of each run, wherever that is going. */
export interface Listener {
  /** Called often while the machine runs. */
  poll(): void;
  /** A process has a new program, which has not run yet. */
  readonly onLoad: (process: Process) => void;
}

/** Where a thread stands. */
interface Position {
  pc: number;
  /** When it first tried the instruction there, if it has. */
  tried: Moment | undefined;
  /** Its last point. */
  seen: Moment;
  /** The last two epochs in which it left an instruction. */
  epochs: number[];
}

/** The observer of one run. */
export class Observer {
  kernel!: Kernel;
  /** Whether the run is to end as soon as it can. Nothing more is then noticed. */
  isAbandoned = false;
  epoch = 0;
  /** The last point. */
  #last: Point["previous"] & { tid: number } = { epoch: 0, work: 0, pc: NaN, tid: 0 };
  #accesses: Access[] = [];
  #hasExeced = false;
  readonly #positions = new Map<number, Position>();

  /** @param arrive Hears of each point. The machine stands still until it returns. */
  constructor(
    private readonly arrive: (point: Point) => void,
    private readonly listener: Listener,
  ) {}

  /** Sets itself up in a booting kernel. */
  attach(kernel: Kernel): Omit<Subsystem, "syscalls"> {
    this.kernel = kernel;
    const { memory, memory: { onCopy }, outside } = kernel;
    memory.onCopy = (space, address, size, kind, physical) => {
      onCopy?.(space, address, size, kind, physical);
      this.noteAccess(space, kind, address, size);
    };
    kernel.outside = {
      mustStop: () => {
        this.listener.poll();
        return this.isAbandoned || outside.mustStop();
      },
      look: (isIdle) => {
        // While only scripts run, these may be the only points.
        if (!isIdle) this.#inKernel(kernel.running!);
        return this.isAbandoned ? "stop" : outside.look(isIdle);
      },
    };
    return {
      onSpawn: this.listener.onLoad,
      onExec: (process) => {
        this.listener.onLoad(process);
        this.#hasExeced = this.epoch > 0;
      },
      onThreadExit: (thread) => this.#inKernel(thread, { isEnding: true }),
      onExit: ({ pid }) => {
        // This is the one death that no signal announces.
        const death = kernel.deaths.at(-1);
        if (death?.pid !== pid || death.cause !== "out-of-memory") return;
        this.#inKernel(kernel.running!, { signal: signalInfo(death.signal, SI_KERNEL) });
      },
      onRunEnd: (report) => this.#inKernel(kernel.running!, { report }),
    };
  }

  /** Hears of the kernel's events. */
  hear(event: KernelEvent): void {
    const { running, threads } = this.kernel;
    if (event.kind === "signal") {
      const taker = threads.get(event.pid);
      this.#inKernel(taker && !taker.hasEnded ? taker : running!, { signal: event.info });
    } else if (event.kind === "switch") this.#inKernel(running!, {}, this.#last.tid);
    else if (event.kind === "syscall" || event.kind === "blocked") {
      // A thread that execs goes on as its process's leader.
      this.#inKernel(this.#hasExeced ? running!.process.leader : running!);
    }
  }

  /** The CPU has done so much work in this epoch. Unless it `fetches`, it does no more. */
  atWork(work: number, fetches: boolean): void {
    const last = this.#last;
    if (last.epoch === this.epoch && last.work === work) {
      // An instruction that traps has had no effect.
      if (!fetches) this.forgetAccesses();
    } else this.#notice(this.kernel.running!, work, fetches);
  }

  noteAccess(space: AddressSpace, kind: Access["kind"], address: number, size: number): Access {
    const { memory, offset } = placeOf(space, address);
    const access = { kind, address, size, space: space.id, memory: memory.id, offset };
    this.#accesses.push(access);
    return access;
  }

  forgetAccesses(): void {
    this.#accesses = [];
  }

  /** Takes note of what gdb has written, which is nothing that a thread has done. */
  acceptEdit(): void {
    this.forgetAccesses();
    for (const [tid, position] of this.#positions) {
      position.pc = hartOf(this.kernel.threads.get(tid))?.registers.pc ?? NaN;
    }
  }

  /** The epochs in which a thread's last instructions may lie. */
  recentEpochs(tid: number): readonly number[] {
    return this.#positions.get(tid)?.epochs ?? [];
  }

  #inKernel(thread: Thread, details: Partial<Point> = {}, actor?: number): void {
    this.epoch++;
    this.#notice(thread, 0, false, { ...details, hasExeced: this.#hasExeced }, actor);
  }

  #notice(
    thread: Thread,
    work: number,
    fetches: boolean,
    details?: Partial<Point>,
    actor: number = this.kernel.running!.tid,
  ): void {
    if (this.isAbandoned) return;
    const { epoch } = this;
    const { tid } = thread;
    const pc = hartOf(thread)?.registers.pc ?? NaN;
    const previous = this.#last;
    const now = this.#last = { epoch, work, pc, tid };
    let position = this.#positions.get(tid);
    if (!position) {
      this.#positions.set(tid, position = { pc, tried: undefined, seen: now, epochs: [] });
    }

    const hasMoved = epoch === previous.epoch || !Object.is(pc, position.pc);
    const movedFrom = hasMoved ? position.tried ?? position.seen : undefined;
    if (movedFrom) {
      position.pc = pc;
      position.tried = undefined;
      const [latest] = position.epochs;
      if (latest !== movedFrom.epoch) position.epochs = [movedFrom.epoch, latest];
    }
    const fetch = !fetches ? undefined : position.tried ? "again" : "first";
    if (fetches) position.tried ??= now;
    position.seen = now;

    const accesses = this.#accesses.length > 0 ? this.#accesses.splice(0) : NO_ACCESSES;
    const point: Point = { epoch, work, thread, pc, fetch, movedFrom, previous, actor, accesses };
    this.#hasExeced = false;
    this.arrive(details ? { ...point, ...details } : point);
  }
}
