// A run as a list of steps, each with its footprint.

import type { InjectionRule } from "../../kernel/inject/rule.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { Footprint, HiddenState, Memory } from "../../kernel/scheduling/footprint.ts";
import { type Choice, CLOCK } from "../director.ts";
import { SPIN_REPEATS } from "../spin_watch.ts";
import type { Learner } from "./lessons.ts";
import { type Use, useOf } from "./use.ts";

/** The most uses kept of one run. What comes after them is not searched. */
const MAX_USES = 1_000_000;
/** A choice among this many threads takes as much room as a use. */
const THREADS_A_USE = 4;
/** Every step reads this, so that one which writes it conflicts with all. */
const MACHINE = "the machine";
const READS_MACHINE = useOf(MACHINE, "read");

/** What a step would have waited for: an object or a word, and how much of it. */
export interface StepGate extends Pick<Use, "object" | "start" | "end"> {
  readonly needs: number;
}

/** What a thread, or the clock, did from one preemption point to the next. */
export class TraceStep {
  uses: Use[] = [READS_MACHINE];
  /** The step that made its thread runnable, if it was not. */
  enabler: number | undefined;
  /** The threads that could have run instead, and no longer can. */
  disabled: number[] | undefined;
  gate: StepGate | undefined;
  /** Whether it only brought its thread up to a gate. */
  arrives = false;
  /** Whether it was started although it had to wait. */
  waits = false;
  /** A hash of its place in the program, which is the same for every thread that passes there. */
  site = 0;
  /** Whether it ends with an access by the program's own code. */
  isOwn = false;
  /** The faults that could be injected into it, each with the number of departures before it. */
  faults: { readonly rule: InjectionRule; readonly departures: number }[] | undefined;
  /** Whether it is in a spin, past the first lap. Such a step changes nothing. */
  stutters = false;

  /** @param repeats How many steps in a row its thread has repeated. */
  constructor(
    readonly thread: number,
    readonly choice: Choice | undefined,
    /** The index of its thread's last step, or -1. */
    readonly previous: number,
    public repeats: number,
  ) {}
}

/** Writes down the steps of one run. */
export class Trace implements Footprint {
  readonly steps: TraceStep[] = [];
  /** Whether the run was too long to keep. */
  overflowed = false;
  setsTimers = false;
  readsClock = false;
  sawSpin = false;
  /** The step under way. */
  step: TraceStep = new TraceStep(CLOCK, undefined, -1, 0);
  /** The choice that the next step comes of. */
  choice: Choice | undefined;
  /** By thread: its last step, and the step that has made it runnable since. */
  readonly #last = new Map<number, number>();
  readonly #enablers = new Map<number, number>();
  readonly #signals = new Map<number, Use>();
  #weight = 0;

  /** @param maxSteps Past this many of the clock's steps, the run counts as too long as well. */
  constructor(private readonly learner: Learner, private readonly maxSteps: number) {}

  /** Starts a step of a thread, or of the clock. */
  begin(task: Task | undefined): void {
    const thread = task?.tid ?? CLOCK;
    const previous = this.#last.get(thread) ?? -1;
    this.#weight += this.step.uses.length + (this.choice?.threads.length ?? 0) / THREADS_A_USE;
    this.overflowed ||= this.#weight > MAX_USES ||
      (task !== undefined && task.kernel.clock.steps > this.maxSteps);
    const step = this.step = new TraceStep(
      thread,
      this.choice,
      previous,
      this.steps[previous]?.repeats ?? 0,
    );
    this.choice = undefined;
    if (this.overflowed) return;
    this.#last.set(thread, this.steps.push(step) - 1);
    step.enabler = this.#enablers.get(thread);
    if (step.enabler !== undefined) this.#enablers.delete(thread);
    // A signal could have landed first.
    if (task) step.uses.push(this.#readsSignals(task));
  }

  /** The site of a thread's last step; 0 before its first. */
  siteOf(thread: number): number {
    return this.steps[this.#last.get(thread) ?? -1]?.site ?? 0;
  }

  /** Notes how many steps in a row the running thread has now repeated. */
  noteRepeats(repeats: number): void {
    this.step.repeats = repeats;
    if (repeats < SPIN_REPEATS) return;
    this.sawSpin = true;
    for (
      let step = this.step;
      step?.repeats > 0 && !step.stutters;
      step = this.steps[step.previous]
    ) {
      step.stutters = true;
    }
  }

  reads(object: string): void {
    this.step.uses.push(useOf(object, "read"));
  }

  writes(object: string, had?: number): void {
    this.readsClock ||= object === "clock";
    this.step.uses.push(useOf(object, "write", had));
  }

  addsTo(object: string): void {
    this.step.uses.push(useOf(object, "add"));
  }

  covers({ id }: Memory, start: number, end: number, access: "load" | "store", had?: number): void {
    if (start >= end) return;
    this.step.uses.push({
      object: id,
      start,
      end,
      mode: access === "load" ? "read" : "write",
      had,
    });
  }

  touchesAll(): void {
    this.writes(MACHINE);
  }

  canTell(state: HiddenState): boolean {
    return this.learner.known.told.includes(state);
  }

  looksAt(state: HiddenState): void {
    this.learner.add("told", state);
  }

  enables(task: Task): void {
    this.#enablers.set(task.tid, this.steps.length - 1);
    // A signal could have ended the wait first.
    this.step.uses.push(this.#readsSignals(task));
  }

  disables({ tid }: Pick<Task, "tid">): void {
    (this.step.disabled ??= []).push(tid);
  }

  timer(change: "set" | "cancel" | "fire"): void {
    this.setsTimers = true;
    if (change === "fire") this.begin(undefined);
    if (change === "cancel") this.disables({ tid: CLOCK });
    this.step.uses.push(useOf("timers", change === "fire" ? "write" : "add"));
  }

  #readsSignals({ pid }: Task): Use {
    let use = this.#signals.get(pid);
    if (!use) this.#signals.set(pid, use = useOf(`signals of ${pid}`, "read"));
    return use;
  }
}
