// Watches a run, and keeps its events with the machine's state, memory and call stack at each.

import type { Kernel } from "../../../kernel/kernel.ts";
import type { KernelModule } from "../../../kernel/module.ts";
import { inspector } from "../../../kernel/report/snapshot.ts";
import { entryAt } from "../../../mm/peek.ts";
import { frameOf, PTE_V } from "../../../mm/pte.ts";
import type { KernelEvent, Report, Snapshot } from "../../../mod.ts";
import type { Tables } from "../client/tables.ts";
import type { Place, Step } from "../client/viewed_run.ts";
import { type Account, Accountant, Budget } from "./budget.ts";
import { ByteLog, framesToFollow, MAX_FOLLOWED } from "./byte_log.ts";
import { costOf } from "./call_stack.ts";
import { diffTables } from "./diff_tables.ts";
import { type Entry, History } from "./history.ts";
import { Landmarks } from "./landmarks.ts";
import { Observer } from "./observer.ts";
import type { StuckThread } from "./stuck_threads.ts";
import { Tabulator } from "./tabulator.ts";

/** What was kept of a run. Events go by their numbers. */
export interface Track {
  readonly entries: readonly Entry[];
  readonly eventCount: number;
  readonly failures: readonly number[];
  /** In a deadlock, who waits. */
  readonly stuck: readonly StuckThread[];
  /** The event after which accesses to shared memory were events no longer. */
  readonly lastAccess: number | undefined;
}

/** Records one run, in time proportional to its events and in bounded memory. */
export class Recorder {
  readonly #accountant = new Accountant();
  /** In the units of `Tabulator.cost`. */
  readonly #snapshots = new Budget(2_000_000, 32);
  /** These two are in frames compared and rows changed. */
  readonly #allBytes = new Budget(250_000, 0);
  readonly #ownBytes = new Budget(100_000, 4);
  /** In the units of `costOf`. */
  readonly #stacks = new Budget(200_000, 0.1);
  readonly #tabulator = new Tabulator();
  readonly #landmarks = new Landmarks();
  readonly #history = new History();
  #kernel!: Kernel;
  #observer!: Observer;
  #inspect!: () => Snapshot;
  #bytes!: ByteLog;
  #state: Tables = new Map();
  /** The last event. It joins the history when the next one comes, since it may yet be marked. */
  #latest: Entry | undefined;
  #marksNext = false;
  /** The last memory that an event concerned. */
  #place: Place | undefined;
  #accesses = 0;
  #lastAccess: number | undefined;

  /** @param maxAccesses How many accesses to shared memory are events, if the machine traces them. */
  constructor(private readonly maxAccesses: number = Infinity) {}

  /** Pass it as `Steering.observer`. */
  readonly observer: KernelModule = (kernel) => {
    this.#kernel = kernel;
    this.#inspect = inspector(kernel);
    this.#bytes = new ByteLog(kernel.memory.ram.bytes);
    return this.#observer = new Observer(kernel, (remarks) => {
      this.#add({ kind: "switch", pid: remarks.pid! }, remarks);
      this.markLatest();
    });
  };

  /** Pass it as `MachineOptions.watcher`. */
  readonly watcher = (event: KernelEvent): void =>
    this.#add(event, this.#observer.remarksOn(event));

  /** Keeps the event that has only just happened, with all its detail. Returns its number. */
  markLatest(): number {
    const latest = this.#latest!;
    this.#marksNext = false;
    this.#history.markLandmark(latest.number);
    this.#capture(latest, "marked");
    return latest.number;
  }

  /** The same for the event that comes next. */
  markNext(): number {
    this.#marksNext = true;
    return (this.#latest?.number ?? 0) + 1;
  }

  /** Call it once, when the run is over. */
  finish(report: Report): Track {
    if (this.#latest) this.#history.add(this.#latest);
    return {
      entries: this.#history.entries(),
      eventCount: this.#latest?.number ?? 0,
      failures: this.#landmarks.failures(report),
      stuck: this.#observer.stuck,
      lastAccess: this.#lastAccess,
    };
  }

  #add(event: KernelEvent, remarks: Partial<Step>): void {
    const previous = this.#latest;
    if (previous) this.#history.add(previous);
    const number = (previous?.number ?? 0) + 1;
    this.#place = remarks.place ?? this.#place;
    this.#latest = {
      number,
      event: this.#tabulator.withPaths(event),
      remarks,
      changes: [],
      stateOf: previous?.stateOf ?? 0,
    };
    this.#capture(this.#latest, this.#accountant.accountFor(event));
    for (const landmark of this.#landmarks.note(event, number)) {
      this.#history.markLandmark(landmark);
    }
    if (this.#marksNext) this.markLatest();
    if (event.kind === "access" && ++this.#accesses === this.maxAccesses) {
      this.#kernel.tracesAccesses = false;
      this.#lastAccess = number;
    }
  }

  /** Looks at as much of the machine as an account can pay for. */
  #capture(entry: Entry, account: Account): void {
    const { number, event, remarks } = entry;
    const { running, processes } = this.#kernel;
    // With no process left there is nothing to see, so the last state stands.
    const isOver = running!.process.isZombie &&
      processes.values().every(({ isZombie }) => isZombie);
    if (isOver && number > 1) {
      remarks.isAfterLastProcess = true;
    } else {
      let snapshot: Snapshot | undefined;
      this.#snapshots.spend(
        account,
        number,
        () => this.#tabulate(entry, snapshot = this.#inspect()),
      );
      this.#followBytes(entry, account, snapshot);
    }
    if (entry.stack) return;
    this.#stacks.spend(account, number, () => {
      entry.stack = this.#observer.stackOf(remarks.pid ?? event.pid);
      return entry.stack ? costOf(entry.stack) : 0;
    });
  }

  #tabulate(entry: Entry, snapshot: Snapshot): number {
    const state = this.#tabulator.tabulate(snapshot, this.#kernel.running!.pid);
    const changes = diffTables(this.#state, state);
    entry.changes = entry.changes.concat(changes);
    entry.stateOf = entry.number;
    this.#state = state;
    return this.#tabulator.cost(snapshot) + changes.length;
  }

  /** Follows every frame; or else the one that was concerned last; or else none. */
  #followBytes({ number, changes }: Entry, account: Account, snapshot: Snapshot | undefined): void {
    const followOwn = (): number => this.#bytes.follow(new Set(this.#ownFrame()), changes);
    const followAll = (): number => {
      const frames = framesToFollow(snapshot!);
      if (frames.size > MAX_FOLLOWED) return frames.size + followOwn();
      return this.#bytes.follow(frames, changes);
    };
    if (snapshot && this.#allBytes.spend(account, number, followAll)) return;
    if (!this.#ownBytes.spend(account, number, followOwn)) this.#bytes.follow(new Set(), changes);
  }

  #ownFrame(): number[] {
    const process = this.#place && this.#kernel.processes.get(this.#place.pid);
    if (!process || process.isZombie) return [];
    const entry = entryAt(process.image.space, this.#place!.address);
    return entry & PTE_V ? [frameOf(entry)] : [];
  }
}
