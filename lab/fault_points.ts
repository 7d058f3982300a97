// The places in a run where a fault could be injected, each as the rule that would do it.

import { SIGKILL } from "../abi/signals.ts";
import type { Injection } from "../kernel/inject/injection.ts";
import { type InjectionRule, occurrencesOf } from "../kernel/inject/rule.ts";
import {
  FRAME,
  growsHeap,
  HEAP_GROWTH,
  isSwapTransfer,
  type Moment,
  NEVER_RETURN,
  SHARED_STORE,
} from "../kernel/inject/targets.ts";
import type { Chooser, StartingCall, Step, Task } from "../kernel/scheduling/chooser.ts";
import { type FaultKind, isShuffle, SHUFFLE } from "./faults.ts";
import { Relay } from "./relay.ts";

/** Which points to look for. */
export interface PointTerms {
  readonly kinds: readonly FaultKind[];
  /** The faults that the run has already. Only the points after all of those count. */
  readonly injected: readonly InjectionRule[];
  /** Whether a point must keep its name under any schedule. If so, frames are counted for each thread. */
  readonly anySchedule: boolean;
}

/** Hears of fault points. */
export interface PointListener {
  /** A thread has come to a moment at which any of these could be injected. */
  reached(rules: readonly InjectionRule[], task: Task): void;
  /** The moment of one of the run's own faults has come. */
  passed?(rule: InjectionRule): void;
  /** A binary is running whose calls of `malloc` cannot be seen. */
  lacksSymbols?(): void;
}

/** A rule's `call`, `when` and `pid`. */
type Place = InjectionRule & { readonly when: number };

/** A chooser that tells of each fault point as the run reaches it. */
export class FaultPoints extends Relay {
  /** How often each call and moment has come so far: for each thread, or for all. */
  readonly #counts = new Map<number | undefined, Map<string, number>>();
  /** The transfers under way. Whether one could have been short shows only at its end. */
  readonly #transfers = new Map<Task, { place: Place; call: StartingCall }>();
  /**
   * The program's calls of `sem_open`, known by their `linkat`. If that function then lacks memory,
   * it fails but leaves the name behind, which no program can help.
   */
  readonly #linkers = new Set<number | undefined>();
  #awaited: readonly InjectionRule[];
  #hasBegun = false;

  constructor(
    inner: Chooser,
    private readonly terms: PointTerms,
    private readonly listener: PointListener,
  ) {
    super(inner);
    this.#awaited = terms.injected;
    this.injectsAt = {
      allocations: this.#wants("errors") || (inner.injectsAt?.allocations ?? false),
      stores: this.#wants("stores") || (inner.injectsAt?.stores ?? false),
    };
  }

  override chooseInjections(task: Task, call: StartingCall): Injection[] {
    const { name, transientErrors = [] } = call.syscall ?? {};
    const place = name && !NEVER_RETURN.includes(name) && this.#count(task, name, task.tid);
    const heap = growsHeap(task, call) && this.#count(task, HEAP_GROWTH, this.#pidOfShared(task));
    if (name === "linkat") this.#linkers.add(task.context.origin?.());
    const rules: InjectionRule[] = [];
    // No program can handle an error that comes before its first instruction.
    if (this.#wants("errors") && !task.context.isStartingUp?.() && place) {
      for (const error of transientErrors) if (call.canMeet(error)) rules.push({ ...place, error });
      // With no symbols to find `malloc` by, all that can be done is to starve it.
      if (task.context.namesAllocator === false) {
        this.listener.lacksSymbols?.();
        if (heap) rules.push(lasting(heap));
      }
      this.#transfers.set(task, { place, call });
    }
    if (place && this.#wants("kills")) rules.push({ ...place, signal: SIGKILL });
    this.#offer(rules, task);
    return super.chooseInjections(task, call);
  }

  override observe(task: Task, step: Step): void {
    super.observe(task, step);
    const transfer = step.kind === "call" && this.#transfers.get(task);
    if (!transfer) return;
    this.#transfers.delete(task);
    const short = transfer.call.shortCount(step.result);
    if (short) this.#offer([{ ...transfer.place, short }], task);
  }

  override chooseInjectionsAt(task: Task, moment: Moment): Injection[] {
    if (isSwapTransfer(moment)) {
      this.#offerShortage("swap", moment, task);
      return super.chooseInjectionsAt(task, moment);
    }
    const place = this.#count(task, moment, task.tid);
    const isStore = moment === SHARED_STORE;
    const isExempt = !isStore && this.#linkers.size > 0 &&
      this.#linkers.has(task.context.origin!());
    if (place && !isExempt && this.#wants(isStore ? "stores" : "errors")) {
      this.#offer([isStore ? { ...place, signal: SIGKILL } : place], task);
    }
    return super.chooseInjectionsAt(task, moment);
  }

  override failsFrame(task: Task): boolean {
    this.#offerShortage("frames", FRAME, task);
    return super.failsFrame(task);
  }

  /** Frames and swap can fail for a moment, or for good. */
  #offerShortage(kind: FaultKind, moment: Moment, task: Task): void {
    const place = this.#wants(kind) && this.#count(task, moment, this.#pidOfShared(task));
    if (place) this.#offer(this.terms.anySchedule ? [place] : [place, lasting(place)], task);
  }

  #wants(kind: FaultKind): boolean {
    return this.terms.kinds.includes(kind);
  }

  #pidOfShared({ tid }: Task): number | undefined {
    return this.terms.anySchedule ? tid : undefined;
  }

  /** Counts a call or a moment. Gives its place, unless it is too early to be a point. */
  #count(task: Task, call: string, pid: number | undefined): Place | undefined {
    if (!this.#hasBegun) this.#begin(task);
    let counts = this.#counts.get(pid);
    if (!counts) this.#counts.set(pid, counts = new Map());
    const when = (counts.get(call) ?? 0) + 1;
    counts.set(call, when);
    if (this.#awaited.length === 0) return { call, when, ...pid && { pid } };
    this.#pass((rule) =>
      rule.call === call && rule.pid === pid && occurrencesOf(rule).first === when
    );
  }

  #begin(task: Task): void {
    this.#hasBegun = true;
    this.#pass(isShuffle);
    if (this.#wants("addresses") && this.terms.injected.length === 0) this.#offer([SHUFFLE], task);
  }

  #pass(hasCome: (rule: InjectionRule) => boolean): void {
    for (const rule of this.#awaited.filter(hasCome)) this.listener.passed?.(rule);
    this.#awaited = this.#awaited.filter((rule) => !hasCome(rule));
  }

  #offer(rules: readonly InjectionRule[], task: Task): void {
    // What fails for good cannot fail once more.
    const fresh = rules.filter(({ call }) =>
      !this.terms.injected.some((rule) => rule.call === call && typeof rule.when === "object")
    );
    if (fresh.length > 0) this.listener.reached(fresh, task);
  }
}

function lasting(place: Place): InjectionRule {
  return { ...place, when: { first: place.when } };
}
