// An injection rule as data, and what makes one valid.

import { EIO, ENOMEM } from "../../abi/errno.ts";
import { errnoName, type Names } from "../../abi/names.ts";
import { SIGRTMAX } from "../../abi/signals.ts";
import type { AnySyscallName } from "../../abi/syscall_numbers.ts";
import { requireRange, UsageError } from "../usage_error.ts";
import { FRAME, isSwapTransfer, SHARED_STORE, targetsOf } from "./targets.ts";

/** What an injection does. Several may be given together. */
export interface Fault {
  /** The call is not made, and fails with this errno in the way that Linux's would. */
  error?: number;
  /** The call is not made, and returns this. */
  retval?: number;
  /** A read or a write moves at most this many bytes. */
  short?: number;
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
  /**
   * One or more syscalls, or sets of them as strace spells those, such as `"%file"` or `"all"`. Or
   * a moment that is no syscall: `"malloc"` and its kin, `"heap"`, `"frame"`, `"shared_store"`,
   * `"swap_read"` or `"swap_write"`.
   */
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

const MAX = Number.MAX_SAFE_INTEGER;
const ACTIONS = ["error", "retval", "short", "signal", "delayEnter", "delayExit", "flip"] as const;
/** Errors stop short of the kernel's own restart codes. */
const RANGES = {
  error: [1, 511],
  retval: [-511, MAX],
  short: [1, MAX],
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
  const { probability = 1, args = {} } = rule;
  if (!(probability >= 0 && probability <= 1)) {
    refuse(`probability must be from 0 to 1, not ${probability}`);
  }
  if (rule.seed !== undefined && rule.probability === undefined) refuse("seed needs a probability");
  if (rule.segment !== undefined && rule.flip === undefined) refuse("segment needs a flip");
  for (const [place, value] of Object.entries(args)) {
    requireRange("an argument's place", Number(place), 1, 6);
    if (typeof value !== "bigint") requireRange(`arg${place}`, value, -MAX, MAX);
  }

  if (rule.error !== undefined && rule.retval !== undefined) {
    refuse("give error or retval, not both");
  }
  if (rule.short !== undefined && (rule.error ?? rule.retval) !== undefined) {
    refuse("a call that is not made cannot be short");
  }

  const { calls, moments } = targetsOf(rule, numbers);
  const actions = ACTIONS.filter((name) => rule[name] !== undefined);
  for (const moment of moments) {
    const isStore = moment === SHARED_STORE;
    const error = isSwapTransfer(moment) ? EIO : ENOMEM;
    const isAllowed = (action: string): boolean =>
      isStore
        ? action === "signal"
        : action === "error" && rule.error === error && moment !== FRAME;
    if (!actions.every(isAllowed) || rule.args) {
      const action = isStore ? "signal, " : moment === FRAME ? "" : `error=${errnoName(error)}, `;
      refuse(`${moment} takes only ${action}when, probability, seed and pid`);
    }
    if (isStore && actions.length === 0) refuse("it does nothing; add signal");
  }
  if (calls.length + moments.length === 0) refuse("it names no call that it can apply to");
  if (calls.length > 0 && actions.length === 0) {
    refuse("it does nothing; add error, retval, short, signal, delay_enter, delay_exit or flip");
  }
}
