// Injection rules as text, in the manner of `strace -e inject`:
//
//   shmat,shmget:error=ENOMEM:when=2+:pid=3

import * as fcntl from "../../abi/fcntl.ts";
import * as futex from "../../abi/futex.ts";
import * as ipc from "../../abi/ipc.ts";
import * as mman from "../../abi/mman.ts";
import * as msg from "../../abi/msg.ts";
import { errnoName, errnoNumber, type Names, signalName } from "../../abi/names.ts";
import * as sem from "../../abi/sem.ts";
import * as signals from "../../abi/signals.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import { UsageError } from "../usage_error.ts";
import { checkRule, type InjectionRule, type Occurrences } from "./rule.ts";

const CONSTANTS: Names = { ...fcntl, ...futex, ...ipc, ...mman, ...msg, ...sem, ...signals };
const TIME_UNITS: Readonly<Record<string, number>> = { ns: 1, us: 1e3, ms: 1e6, s: 1e9 };

/** How the value of one field is read and written. */
interface Spelling {
  readonly field: keyof InjectionRule;
  /** What it should have looked like, for the error. */
  readonly expected: string;
  read(text: string): unknown;
  write(value: never): string;
}

const whole = (field: keyof InjectionRule): Spelling => ({
  field,
  expected: "a whole number",
  read: readWhole,
  write: String,
});

const time = (field: keyof InjectionRule): Spelling => ({
  field,
  expected: "a time such as 10ms, in ns, us, ms or s",
  read(text: string): number | undefined {
    // As in strace, a bare number is microseconds.
    const [, amount, unit = "us"] = /^(\d+(?:\.\d+)?)(ns|us|ms|s)?$/.exec(text) ?? [];
    return amount ? Math.round(Number(amount) * TIME_UNITS[unit]) : undefined;
  },
  write(nanoseconds: number): string {
    const [unit, size] = Object.entries(TIME_UNITS).findLast(([, size]) =>
      nanoseconds % size === 0
    )!;
    return `${nanoseconds / size}${unit}`;
  },
});

const SPELLINGS: Readonly<Record<string, Spelling>> = {
  error: {
    field: "error",
    expected: "an errno such as ENOMEM, or its number",
    read: (text) => errnoNumber(text.toUpperCase()) ?? readWhole(text),
    write: errnoName,
  },
  retval: {
    ...whole("retval"),
    read: (text) => /^-\d+$/.test(text) ? Number(text) : readWhole(text),
  },
  short: whole("short"),
  signal: {
    field: "signal",
    expected: "a signal such as SIGKILL, or its number",
    read: (text) =>
      (signals as Names)[text.toUpperCase().replace(/^(SIG)?/, "SIG")] ?? readWhole(text),
    write: (signal: number) => signal < signals.SIGRTMIN ? signalName(signal) : String(signal),
  },
  delay_enter: time("delayEnter"),
  delay_exit: time("delayExit"),
  flip: whole("flip"),
  segment: whole("segment"),
  when: { field: "when", expected: "N, N+, N+STEP or N..M", read: readWhen, write: writeWhen },
  probability: {
    field: "probability",
    expected: "a number from 0 to 1",
    read: (text) => /^[\d.]/.test(text) && !isNaN(Number(text)) ? Number(text) : undefined,
    write: String,
  },
  seed: whole("seed"),
  pid: whole("pid"),
};

/** A checked rule, from text or from an object. Throws `UsageError` with the wrong part named. */
export function toRule(
  given: string | InjectionRule,
  numbers: Names = SYSCALL_NUMBERS,
): InjectionRule {
  try {
    const rule = typeof given === "string" ? parse(given) : given;
    checkRule(rule, numbers);
    return rule;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const which = typeof given === "string" ? `"${given}"` : `for ${given.call}`;
    throw new UsageError(`bad injection rule ${which}: ${error.message}`);
  }
}

/** A rule as `--inject` takes it. */
export function formatRule(rule: InjectionRule): string {
  const fields = Object.entries(SPELLINGS).flatMap(([key, { field, write }]) =>
    rule[field] === undefined ? [] : `${key}=${write(rule[field] as never)}`
  );
  const args = Object.entries(rule.args ?? {}).map(([place, value]) => `arg${place}=${value}`);
  return [String(rule.call), ...fields, ...args].join(":");
}

function parse(text: string): InjectionRule {
  const [calls, ...parts] = text.replace(/^inject=/, "").split(":");
  const rule: Record<string, unknown> = { call: calls.includes(",") ? calls.split(",") : calls };
  const seen = new Set<string>();
  for (const part of parts) {
    const [, key, value] = /^([^=]*)=?(.*)$/s.exec(part)!;
    if (seen.has(key)) throw new UsageError(`${key} is given twice`);
    seen.add(key);
    if (/^arg\d$/.test(key)) {
      rule.args = { ...rule.args as object, [key[3]]: readArgument(value, part) };
    } else if (Object.hasOwn(SPELLINGS, key)) {
      const { field, read, expected } = SPELLINGS[key];
      rule[field] = read(value);
      if (rule[field] === undefined) throw new UsageError(`in "${part}", expected ${expected}`);
    } else {
      const keys = Object.keys(SPELLINGS).join(", ");
      throw new UsageError(`unknown part "${part}"; the parts are ${keys}, and arg1 to arg6`);
    }
  }
  return rule as unknown as InjectionRule;
}

function readWhole(text: string): number | undefined {
  return /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : undefined;
}

/** Numbers as C writes them and constants, joined by `|`. */
function readArgument(text: string, part: string): bigint {
  return text.split("|").reduce((bits, word) => {
    const constant = CONSTANTS[word];
    if (typeof constant === "number") return bits | BigInt(constant);
    if (/^0[0-7]+$/.test(word)) return bits | BigInt(`0o${word}`);
    if (/^(-?\d+|0x[\da-f]+)$/i.test(word)) return bits | BigInt(word);
    throw new UsageError(`in "${part}", "${word}" is neither a number nor a known constant`);
  }, 0n);
}

function readWhen(text: string): number | Occurrences | undefined {
  const [, first, last, plus, step] = /^(\d+)(?:\.\.(\d+))?(\+(\d+)?)?$/.exec(text) ?? [];
  if (!first) return undefined;
  if (!last && !plus) return Number(first);
  return {
    first: Number(first),
    ...last && { last: Number(last) },
    ...step && { step: Number(step) },
  };
}

function writeWhen(when: number | Occurrences): string {
  if (typeof when === "number") return String(when);
  const { first, last, step } = when;
  return `${first}${last ? `..${last}` : ""}${step || !last ? `+${step ?? ""}` : ""}`;
}
