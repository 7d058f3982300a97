// An injection rule as data, and what makes one valid.

import type { Names } from "../../abi/names.ts";
import { SIGRTMAX } from "../../abi/signals.ts";
import type { AnySyscallName } from "../../abi/syscall_numbers.ts";
import { requireRange, UsageError } from "../usage_error.ts";

/** What an injection does. Several may be given together. */
export interface Fault {
  /** The call is not made, and fails with this errno. */
  error?: number;
  /** The caller gets this signal. `SIGKILL` ends it before the call is made. */
  signal?: number;
  /** Nanoseconds of virtual time that the caller sleeps before the call. */
  delayEnter?: number;
  /** Nanoseconds that it sleeps after the call. */
  delayExit?: number;
  /** The bit of `segment` to flip, counted from the lowest bit of its first byte. */
  flip?: number;
  /** The id of the segment for `flip`. The default is 0, which is the first one made. */
  segment?: number;
}

/** Which of the matching calls a rule fires on, counted from 1. */
export interface Occurrences {
  /** The first. */
  first: number;
  /** The last. The default is no end. */
  last?: number;
  /** The distance between two. The default is 1. */
  step?: number;
}

/** A fault, and where to inject it. */
export interface InjectionRule extends Fault {
  /** One or more syscalls; `"all"`; or `"frame"`, which fails the allocation of a page frame. */
  call: AnySyscallName | readonly AnySyscallName[] | "all" | "frame";
  /** The Nth matching call only, or a range. Each name has its own count. The default is all. */
  when?: number | Occurrences;
  /** The chance, from 0 to 1, that it fires when it otherwise would. */
  probability?: number;
  /** The seed for `probability`. The default is 0. */
  seed?: number;
  /** Only this process's calls match. A thread goes by its own id. */
  pid?: number;
  /** Only calls with these values match, by the argument's place, counted from 1. */
  args?: Readonly<Record<number, number | bigint>>;
}

/** The calls that have nowhere to return an error to. */
export const CANNOT_FAIL: readonly string[] = ["exit", "exit_group", "rt_sigreturn"];

const MAX = Number.MAX_SAFE_INTEGER;
const ACTIONS = ["error", "signal", "delayEnter", "delayExit", "flip"] as const;
/** Errors stop short of the kernel's own restart codes. */
const RANGES = {
  error: [1, 511],
  signal: [1, SIGRTMAX],
  delayEnter: [0, MAX],
  delayExit: [0, MAX],
  flip: [0, MAX],
  segment: [0, 2 ** 31 - 1],
  seed: [0, 2 ** 32 - 1],
  pid: [2, 2 ** 31 - 1],
} as const;
const OTHER_FIELDS = ["call", "when", "probability", "args"];

/** A rule's `when` in full. */
export function occurrencesOf({ when = { first: 1 } }: InjectionRule): Required<Occurrences> {
  if (typeof when === "number") return { first: when, last: when, step: 1 };
  return { first: when.first, last: when.last ?? MAX, step: when.step ?? 1 };
}

/** Throws `UsageError`, naming the part of a rule that is wrong. */
export function checkRule(rule: InjectionRule, numbers: Names): void {
  const refuse = (why: string): never => {
    throw new UsageError(why);
  };
  for (const field of Object.keys(rule)) {
    if (!(field in RANGES) && !OTHER_FIELDS.includes(field)) refuse(`unknown field "${field}"`);
  }
  for (const [field, [min, max]] of Object.entries(RANGES)) {
    const value = rule[field as keyof typeof RANGES];
    if (value !== undefined) requireRange(field, value, min, max);
  }
  const { first, last, step } = occurrencesOf(rule);
  requireRange("when", first, 1, MAX);
  requireRange("the end of when", last, first, MAX);
  requireRange("the step of when", step, 1, MAX);
  const { call, probability = 1, args = {} } = rule;
  if (!(probability >= 0 && probability <= 1)) {
    refuse(`probability must be from 0 to 1, not ${probability}`);
  }
  if (rule.seed !== undefined && rule.probability === undefined) refuse("seed needs a probability");
  if (rule.segment !== undefined && rule.flip === undefined) refuse("segment needs a flip");
  for (const [place, value] of Object.entries(args)) {
    requireRange("an argument's place", Number(place), 1, 6);
    if (typeof value !== "bigint") requireRange(`arg${place}`, value, -MAX, MAX);
  }

  const action = ACTIONS.find((name) => rule[name] !== undefined);
  if (call === "frame") {
    if (action || rule.args) refuse("frame takes only when, probability, seed and pid");
    return;
  }
  const names = call === "all" ? [] : [call].flat();
  if (names.length === 0 && call !== "all") refuse("it names no call");
  for (const name of names) {
    if (!Object.hasOwn(numbers, name)) {
      refuse(`unknown syscall "${name}"; use its name on riscv64, where fork is clone`);
    }
    if (rule.error !== undefined && CANNOT_FAIL.includes(name)) refuse(`${name} cannot fail`);
  }
  if (!action) refuse("it does nothing; add error, signal, delay_enter, delay_exit or flip");
}
