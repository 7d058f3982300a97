// Answers the kernel's questions about faults from a list of rules.

import { allocatorNamed } from "../../abi/allocators.ts";
import { ENOMEM } from "../../abi/errno.ts";
import { seededRandom } from "../random.ts";
import type { CallRequest, Chooser, Task } from "../scheduling/chooser.ts";
import { fitsRegister } from "../traps/arguments.ts";
import type { Injection } from "./injection.ts";
import { type InjectionRule, occurrencesOf } from "./rule.ts";
import { FRAME, growsHeap, HEAP_GROWTH, type Moment, SHARED_STORE, targetsOf } from "./targets.ts";

/** Syscall numbers by name. */
type Numbers = Readonly<Record<string, number>>;

/** The fault half of a chooser, for one run. */
export interface Injector
  extends Pick<Chooser, "chooseInjections" | "chooseInjectionsAt" | "injectsAt" | "failsFrame"> {
  /** The rules that have had no effect. */
  unfired(): InjectionRule[];
}

/** A rule during one run. */
class ArmedRule implements Injection {
  hasFired = false;
  readonly fault: InjectionRule;
  readonly moments: readonly Moment[];
  /** The matches so far. It has a key for each moment of the rule, and for the number of each call. */
  readonly #counts: Map<number | Moment, number>;
  readonly #random: () => number;

  constructor(rule: InjectionRule, numbers: Numbers) {
    const { calls, moments } = targetsOf(rule, numbers);
    this.fault = moments.includes(HEAP_GROWTH) ? { ...rule, error: ENOMEM } : rule;
    this.moments = moments;
    this.#counts = new Map(
      [...calls.map((name) => numbers[name]), ...moments].map((key) => [key, 0]),
    );
    this.#random = seededRandom(rule.seed ?? 0);
  }

  fired(): void {
    this.hasFired = true;
  }

  /** Counts a call or a moment if it matches, and says whether the rule's turn has come. */
  isDue({ tid }: Task, target: number | Moment, call?: CallRequest): boolean {
    const { pid = tid, probability = 1 } = this.fault;
    const earlier = this.#counts.get(target);
    if (earlier === undefined || pid !== tid || (call && !this.#matches(call))) return false;
    const count = earlier + 1;
    this.#counts.set(target, count);
    const { first, last, step } = occurrencesOf(this.fault);
    if (count < first || count > last || (count - first) % step !== 0) return false;
    return this.#random() / 2 ** 32 < probability;
  }

  #matches({ syscall, words }: CallRequest): boolean {
    const { args } = this.fault;
    return !args || Object.entries(args).every(([place, wanted]) => {
      const word = words[Number(place) - 1] ?? 0;
      // Decoded alike, since a register may hold an `int` with any upper half.
      const decode = syscall?.args[Number(place) - 1]?.decode ?? BigInt;
      return fitsRegister(word) && decode(word) === decode(wanted);
    });
  }
}

/** @param asRun Gives the rule to carry out in the place of each. */
export function injector(
  rules: readonly InjectionRule[],
  numbers: Numbers,
  asRun: (rule: InjectionRule) => InjectionRule = (rule) => rule,
): Injector {
  const armed = rules.map((rule) => new ArmedRule(asRun(rule), numbers));
  const moments = armed.flatMap((rule) => rule.moments);
  const dueAt = (task: Task, moment: Moment): ArmedRule[] =>
    armed.filter((rule) => rule.isDue(task, moment));
  const limitsHeap = moments.includes(HEAP_GROWTH);
  return {
    chooseInjections(task, call): Injection[] {
      const due = armed.filter((rule) => rule.isDue(task, call.number, call));
      return limitsHeap && growsHeap(task, call) ? [...due, ...dueAt(task, HEAP_GROWTH)] : due;
    },
    chooseInjectionsAt: dueAt,
    // Watching for allocations also shows where a binary's start-up ends.
    injectsAt: {
      allocations: limitsHeap || moments.some(allocatorNamed),
      stores: moments.includes(SHARED_STORE),
    },
    failsFrame(task): boolean {
      const firing = dueAt(task, FRAME);
      for (const rule of firing) rule.fired();
      return firing.length > 0;
    },
    unfired: () => rules.filter((_, index) => !armed[index].hasFired),
  };
}
