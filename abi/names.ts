// Turns numbers back into the names that C programs use for them.

import * as errno from "./errno.ts";
import { OTHER_ERRNOS } from "./other_errnos.ts";
import * as signals from "./signals.ts";

/** A number's usual name comes before its second one. */
const ERRNOS: Readonly<Record<string, number>> = { ...errno, ...OTHER_ERRNOS };

/** Constants by name. */
export type Names = Readonly<Record<string, unknown>>;

/** The name in `names` whose value is `value`, or else the number itself. */
export function nameOf(names: Names, value: number): string {
  return Object.keys(names).find((name) => names[name] === value) ?? String(value);
}

/** The name of an error number: 22 is `"EINVAL"`. */
export function errnoName(number: number): string {
  return nameOf(ERRNOS, number);
}

/** The number of an error's name: `"EINVAL"` is 22. */
export function errnoNumber(name: string): number | undefined {
  return Object.hasOwn(ERRNOS, name) ? ERRNOS[name] : undefined;
}

/** The name of a signal: 11 is `"SIGSEGV"`. */
export function signalName(signal: number): string {
  const realTime = signal > signals.SIGRTMIN && signal < signals.SIGRTMAX;
  return realTime ? `SIGRTMIN+${signal - signals.SIGRTMIN}` : nameOf(signals, signal);
}

/** An address as C's `%p` writes it. What is no address at all, such as -1, stays as it is. */
export function hex(value: number | bigint): string {
  const whole = typeof value === "bigint" || Number.isInteger(value);
  return whole && value >= 0 ? `0x${value.toString(16)}` : String(value);
}

/** Permission bits as `chmod` takes them: `0644`. */
export function octalMode(bits: number): string {
  return bits.toString(8).padStart(4, "0");
}
