// Moves the machine through its run, in either direction.
//
// A run cannot be paused: it is one call, which the debugger hears from at each point. So whoever
// steers is a generator. It yields a `Leg`, the machine runs to the end of that, and the generator is
// resumed from inside the run. To go back, the run is abandoned and made again from its start.

import type { Kernel } from "../../../kernel/kernel.ts";
import type { KernelModule } from "../../../kernel/module.ts";
import type { Watcher } from "../../../kernel/report/events.ts";
import type { Report } from "../../../kernel/report/report.ts";
import { Divergence } from "../../../lab/recording/replay.ts";
import type { Steering } from "../../../machine/runner.ts";
import type { Probe } from "../../../userland/riscv/probe.ts";
import { hartOf } from "../machine_view.ts";
import { type Access, compare, type Moment, type Point } from "./moment.ts";
import { type Listener, Observer } from "./observer.ts";
import { UndoLog } from "./undo_log.ts";

const NONE: ReadonlySet<number> = new Set();

/** A stretch of running. */
export interface Leg {
  /** Whether it starts with a new run. */
  readonly restarts?: boolean;
  /** The instructions at which there must be a point. */
  readonly breakpoints?: ReadonlySet<number>;
  /** Whether there must be one after each access that is like this one and in its page. */
  guards?(access: Access): boolean;
  /** Whether there must be one at every instruction of an epoch. */
  seesAll?(epoch: number, tid: number): boolean;
  /** Hears of each point, and says whether the leg ends there. */
  endsAt(point: Point): boolean;
}

/** Something that takes running to do. */
export type Journey<Result = void> = Generator<Leg, Result, void>;

/** The machine's history, and the place in it at which the machine stands. */
export class Timeline implements Probe {
  /** Where the machine stands. */
  here!: Point;
  seesAll = false;
  readonly log: UndoLog = new UndoLog();
  #observer!: Observer;
  #journey!: Journey;
  #leg!: Leg;
  /** Whether the machine has come here through the log, and so cannot go on. */
  #isUndone = false;
  /** What gdb has written, in order. Each is done again whenever a run comes to its moment. */
  #edits: { moment: Moment; apply(kernel: Kernel): void }[] = [];
  #editsDone = 0;
  /** How many pieces of output this run has made, and the most that any has. */
  #outputs = 0;
  #outputsShown = 0;

  constructor(private readonly listener: Listener) {}

  get kernel(): Kernel {
    return this.#observer.kernel;
  }

  get breakpoints(): ReadonlySet<number> {
    return this.#leg.breakpoints ?? NONE;
  }

  /** For the machine's option of that name. */
  readonly watcher: Watcher = (event) => this.#observer.hear(event);

  /** Makes runs as a journey asks. Once that is over the last run is finished, and its report given. */
  travel(journey: Journey, run: (steering: Pick<Steering, "debugger">) => Report): Report {
    this.#journey = journey;
    this.#nextLeg();
    for (;;) {
      const observer = this.#observer = new Observer(
        (point) => this.#arrive(point),
        this.listener,
      );
      this.#outputs = this.#editsDone = 0;
      this.#isUndone = false;
      const module: KernelModule = (kernel) => {
        return { ...observer.attach(kernel), syscalls: [] };
      };
      try {
        const report = run({ debugger: { module, probe: this } });
        if (!observer.isAbandoned) return report;
      } catch (error) {
        // A replay that is cut short does not end as its recording does.
        if (!observer.isAbandoned || !(error instanceof Divergence)) throw error;
      }
    }
  }

  /** Brings the machine to a moment that has been noticed before. */
  *goTo(moment: Moment): Journey {
    const order = compare(moment, this.here);
    const undone = order < 0 && this.log.undoTo(moment);
    if (undone) [this.here, this.#isUndone] = [undone, true];
    else if (order !== 0) yield seek(moment, order < 0 || this.#isUndone);
  }

  /** Makes all of the machine what it was here, and not only its registers and bytes. */
  *settle(): Journey {
    if (this.#isUndone) yield seek(this.here, true);
  }

  /** Changes the machine here, for this run and every later one. What came after is forgotten. */
  *edit(apply: (kernel: Kernel) => void): Journey {
    yield* this.settle();
    this.#edits.splice(this.#editsDone, Infinity, { moment: this.here, apply });
    this.#outputsShown = this.#outputs;
    this.here = this.#applyEdits(this.here);
  }

  /** Counts a piece of output. False if an earlier run has made it already. */
  isNewOutput(): boolean {
    if (this.#observer.isAbandoned || ++this.#outputs <= this.#outputsShown) return false;
    this.#outputsShown = this.#outputs;
    return true;
  }

  /** The epochs in which a thread's last instructions may lie. */
  recentEpochs(tid: number): readonly number[] {
    return this.#observer.recentEpochs(tid);
  }

  enter(): void {
    this.#observer.epoch++;
    this.#look();
  }

  before(work: number): boolean {
    this.#observer.atWork(work, true);
    return this.#observer.isAbandoned;
  }

  access(kind: Access["kind"], address: number, size: number, physical: number): boolean {
    const { running, memory } = this.kernel;
    if (this.seesAll && kind !== "load") this.log.save(memory.ram, physical, size);
    if (!this.seesAll && !this.#leg.guards) return false;
    const access = this.#observer.noteAccess(running!.space, kind, address, size);
    return this.#leg.guards?.(access) ?? false;
  }

  leave(work: number): void {
    this.#observer.atWork(work, false);
    this.seesAll = false;
  }

  #arrive(point: Point): void {
    if (point.work === 0) this.listener.poll();
    if (point.work === 0 || !this.seesAll) this.log.clear();
    point = this.#applyEdits(point);
    if (this.seesAll) this.log.add(point);
    this.here = point;
    if (!this.#leg.endsAt(point)) return;
    this.#nextLeg();
    this.#observer.isAbandoned = this.#leg.restarts ?? false;
    this.log.clear();
    if (point.fetch) this.#look();
    this.#forgetTranslations();
  }

  #nextLeg(): void {
    this.#leg = this.#journey.next().value ?? { endsAt: () => false };
  }

  /** Decides whether the rest of the CPU's epoch is interpreted. */
  #look(): void {
    const { epoch } = this.#observer;
    this.seesAll = this.#edits[this.#editsDone]?.moment.epoch === epoch ||
      (this.#leg.seesAll?.(epoch, this.kernel.running!.tid) ?? false);
  }

  /** Gives the point as it is afterwards. */
  #applyEdits(point: Point): Point {
    const first = this.#editsDone;
    for (let edit; (edit = this.#edits[this.#editsDone]) && compare(edit.moment, point) === 0;) {
      edit.apply(this.kernel);
      this.#editsDone++;
    }
    if (this.#editsDone === first) return point;
    this.#observer.acceptEdit();
    this.log.clear();
    this.#forgetTranslations();
    return {
      ...point,
      pc: hartOf(point.thread)?.registers.pc ?? NaN,
      formerPc: point.formerPc ?? point.pc,
    };
  }

  #forgetTranslations(): void {
    this.kernel.threads.values().map(hartOf).find(Boolean)?.cpu.forgetTranslations();
  }
}

function seek(moment: Moment, restarts: boolean): Leg {
  return {
    restarts,
    seesAll: (epoch) => epoch === moment.epoch,
    endsAt: (point) => compare(point, moment) >= 0,
  };
}
