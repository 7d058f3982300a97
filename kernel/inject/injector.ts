// Answers the kernel's questions about faults from a list of rules.

import { seededRandom } from "../random.ts";
import type { CallRequest, Chooser, Task } from "../scheduling/chooser.ts";
import { fitsRegister } from "../traps/arguments.ts";
import type { Injection } from "./injection.ts";
import { CANNOT_FAIL, type InjectionRule, occurrencesOf } from "./rule.ts";

/** Frame allocations are counted as if they were this call. */
const FRAME: CallRequest = { number: -1, words: [], syscall: undefined };

/** Syscall numbers by name. */
type Numbers = Readonly<Record<string, number>>;

/** A rule during one run. */
class ArmedRule implements Injection {
  hasFired = false;
  /** The matching calls so far, by number. It has a key for each call that the rule names. */
  readonly #counts: Map<number, number>;
  readonly #random: () => number;

  constructor(readonly fault: InjectionRule, numbers: Numbers) {
    this.#counts = new Map(numbersOf(fault, numbers).map((number) => [number, 0]));
    this.#random = seededRandom(fault.seed ?? 0);
  }

  fired(): void {
    this.hasFired = true;
  }

  /** Counts a call if it matches, and says whether the rule's turn has come. */
  isDue(task: Task, call: CallRequest): boolean {
    const { number } = call;
    const earlier = this.#counts.get(number);
    if (earlier === undefined || !this.#matches(task, call)) return false;
    const count = earlier + 1;
    this.#counts.set(number, count);
    const { first, last, step } = occurrencesOf(this.fault);
    if (count < first || count > last || (count - first) % step !== 0) return false;
    return this.#random() / 2 ** 32 < (this.fault.probability ?? 1);
  }

  #matches({ tid }: Task, { syscall, words }: CallRequest): boolean {
    const { pid = tid, args = {} } = this.fault;
    return pid === tid && Object.entries(args).every(([place, wanted]) => {
      const word = words[Number(place) - 1] ?? 0;
      // Decoded alike, since a register may hold an `int` with any upper half.
      const decode = syscall?.args[Number(place) - 1]?.decode ?? BigInt;
      return fitsRegister(word) && decode(word) === decode(wanted);
    });
  }
}

/** The fault half of a chooser, for one run. `unfired` gives the rules that have had no effect. */
export function injector(
  rules: readonly InjectionRule[],
  numbers: Numbers,
): Pick<Chooser, "chooseInjections" | "failsFrame"> & { unfired(): InjectionRule[] } {
  const armed = rules.map((rule) => new ArmedRule(rule, numbers));
  const due = (task: Task, call: CallRequest): ArmedRule[] =>
    armed.filter((rule) => rule.isDue(task, call));
  return {
    chooseInjections: due,
    failsFrame(task: Task): boolean {
      const firing = due(task, FRAME);
      for (const rule of firing) rule.fired();
      return firing.length > 0;
    },
    unfired: () => armed.filter(({ hasFired }) => !hasFired).map(({ fault }) => fault),
  };
}

function numbersOf({ call, error }: InjectionRule, numbers: Numbers): number[] {
  if (call === "frame") return [FRAME.number];
  if (call !== "all") return [call].flat().map((name) => numbers[name]);
  return Object.entries(numbers)
    .filter(([name]) => error === undefined || !CANNOT_FAIL.includes(name))
    .map(([, number]) => number);
}
