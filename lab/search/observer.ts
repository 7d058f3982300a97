// Listens to one run of a search. It feeds the race detector and the trace, and learns what it can.

import { CLONE_VM } from "../../abi/clone.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Injection } from "../../kernel/inject/injection.ts";
import type { InjectionRule } from "../../kernel/inject/rule.ts";
import { letsPass } from "../../kernel/scheduling/arrival.ts";
import type { StartingCall, Step, Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess, Tracer } from "../../kernel/scheduling/tracer.ts";
import type { Word } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Director } from "../director.ts";
import { mix } from "../hash_step.ts";
import { RaceDetector } from "../races/detector.ts";
import type { Sighting } from "../races/suspects.ts";
import { Relay } from "../relay.ts";
import { LentStacks } from "./lent_stacks.ts";
import type { Learner } from "./lessons.ts";
import { LibraryWaits } from "./library_waits.ts";
import { ThreadCounts } from "./thread_count.ts";
import type { Trace } from "./trace.ts";

const WORD = 4;

/** The chooser that wraps a director. */
export class Observer extends Relay implements Tracer {
  readonly detector: RaceDetector = new RaceDetector();
  /** The accesses heard of. */
  accesses = 0;
  /** Whether a process has been copied while another of its threads could write to it. */
  forksWithThreads = false;
  /** Whether a signal handler has been left by a jump. What follows that is not known to be the handler's. */
  jumpsOutOfHandler = false;
  readonly #racing: ReadonlySet<number>;
  readonly #waits: LibraryWaits;
  readonly #threadCounts = new ThreadCounts();
  readonly #stacks: LentStacks;
  #task: Task | undefined;
  /** The frames that would be free if none had been given back. */
  #framesLeft: number | undefined;

  /** @param rules The user's. One that counts the calls of all threads makes those conflict. */
  constructor(
    private readonly director: Director,
    readonly footprint: Trace,
    private readonly learner: Learner,
    private readonly rules: readonly InjectionRule[],
  ) {
    super(director);
    this.tracer = this;
    this.#racing = new Set(learner.known.racing);
    this.#stacks = new LentStacks(learner.known.lentStacks);
    this.#waits = new LibraryWaits(!director.firesEarly);
  }

  enter(task: Task): void {
    this.endStep();
    this.#task = task;
    this.footprint.begin(task);
    this.footprint.step.waits = task.arrival?.mustWait() ?? false;
    this.detector.enter(task);
    this.#stacks.meet(task);
  }

  /** Completes the footprint of the last step. */
  endStep(): void {
    const { footprint } = this;
    if (!this.#task?.arrival || footprint.step.thread !== this.#task.tid) return;
    this.#task = undefined;
    footprint.step.arrives = true;
    if (!footprint.canTell("waiters")) footprint.reads("waiters");
  }

  /** The run's data races. There are none to tell of if a part of a stack, and perhaps a lock in it, went unwatched. */
  sightings(): Sighting[] {
    return this.#stacks.found.size > 0 ? [] : this.detector.sightings();
  }

  /** Whether, as far as that can be told, the program's own accesses met without a lock between them. */
  get sawSharing(): boolean {
    return this.#stacks.found.size === 0 && this.detector.sawSharing;
  }

  /** Completes the trace and the lessons, once the run has ended. */
  endRun(): void {
    this.endStep();
    this.#threadCounts.leaveOut(this.footprint.steps);
    for (const address of this.#stacks.found.values()) this.learner.add("lentStacks", address);
    for (const pc of this.detector.racing) this.learner.add("racing", pc);
  }

  access(access: TracedAccess): void {
    const { kind, memory, offset, size, by, pc, order } = access;
    const { footprint, footprint: { step } } = this;
    const task = this.#task!;
    this.accesses++;
    this.detector.access(access);
    if (memory === access.space) this.#stacks.access(task, access);
    if (access.inHandler) this.#learnHandler(access);
    if (by === "binary") {
      this.#waits.access(task, access, step);
      this.#threadCounts.access(task, access);
    }
    const waits = by === "binary" && this.learner.known.waiting.includes(pc + task.context.tag!);
    const isPoint = memory !== access.space || order !== undefined || waits ||
      this.#racing.has(pc);
    // Any other access is ordered with all that it conflicts with, or else the search learns of it.
    if (!isPoint && by !== "kernel") return;
    const isWord = by !== "script" && (size === WORD || size === 2 * WORD);
    const had = isWord ? Number(letsPass(size, access.wasZero)) : undefined;
    footprint.covers(memory, offset, offset + size, kind === "load" ? "load" : "store", had);
    if (by === "kernel") return;
    if (waits && !footprint.canTell("waiters")) {
      step.gate = { object: memory.id, start: offset, end: offset + size, needs: 1 };
    }
    const origin = task.context.origin?.();
    step.site = origin === undefined
      ? siteOf(memory.id, offset, kind.length)
      : siteOf(0, pc, origin);
    step.isOwn = origin === undefined || origin === pc;
  }

  fence(bits: number, pc: number): void {
    this.detector.fence(bits, pc);
  }

  release(task: Task, channel: object): void {
    this.detector.release(task, channel);
    this.#stacks.meet(task);
  }

  acquire(task: Task, channel: object): void {
    this.detector.acquire(task, channel);
    this.#stacks.meet(task);
  }

  remap(space: AddressSpace, start: number, end: number, keepsContents: boolean): void {
    this.detector.remap(space, start, end, keepsContents);
  }

  override chooseInjections(task: Task, call: StartingCall): Injection[] {
    const { footprint, footprint: { step } } = this;
    const { number, words, syscall } = call;
    step.site = siteOf(-1, number, task.context.origin?.() ?? words[0] ?? 0);
    const gate = footprint.canTell("waiters") ? undefined : call.gate();
    if (gate) step.gate = { object: gate.object, start: 0, end: 1, needs: gate.needs };
    this.#threadCounts.call(task, call);
    this.jumpsOutOfHandler ||= task.context.hasJumpedOut ?? false;
    const waitsAt = this.#waits.call(task, call);
    if (waitsAt) this.learner.add("waiting", waitsAt + task.context.tag!);
    this.forksWithThreads ||= number === SYSCALL_NUMBERS.clone && !(Number(words[0]) & CLONE_VM) &&
      task.space.users > 1;
    if (footprint.canTell("frames")) footprint.writes("frames");
    if (this.#isCounted(syscall?.name)) footprint.writes("the counts of the rules");
    const injections = super.chooseInjections(task, call);
    if (injections.some(({ fault }) => fault.flip !== undefined)) footprint.touchesAll();
    return injections;
  }

  override failsFrame(task: Task): boolean {
    const { footprint } = this;
    // Unless a run takes more frames in all than there are, no order of its steps can run out.
    const { frames, pager } = task.space.memory;
    this.#framesLeft ??= pager?.sparePages ?? frames.freeCount;
    if (--this.#framesLeft < 0 || this.#isCounted("frame")) footprint.looksAt("frames");
    if (footprint.canTell("frames")) footprint.writes("frames");
    return super.failsFrame(task);
  }

  override observe(task: Task, step: Step): void {
    super.observe(task, step);
    this.footprint.noteRepeats(this.director.repeats(task));
  }

  #isCounted(name: string | undefined): boolean {
    return this.rules.some(({ call, pid, when, probability }) =>
      pid === undefined && (when ?? probability) !== undefined &&
      (call === "all" ? name !== "frame" : [call].flat().some((called) => called === name))
    );
  }

  #learnHandler({ kind, address, size }: TracedAccess): void {
    for (let word = address - address % WORD; word < address + size; word += WORD) {
      this.learner.add(kind === "load" ? "handlerLoads" : "handlerStores", word);
    }
  }
}

function siteOf(...parts: readonly [Word, Word, Word]): number {
  return parts.reduce<number>(mix, 0);
}
