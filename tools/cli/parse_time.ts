// A length of the host's time, as flags spell it.

import { InvalidArgumentError } from "commander";

const SECONDS: Readonly<Record<string, number>> = { ms: 0.001, s: 1, m: 60, h: 3600 };

/** A flag's time, in seconds. */
export function parseTime(text: string): number {
  const [, amount, unit = "s"] = /^(\d*\.?\d+)(ms|s|m|h)?$/.exec(text) ?? [];
  if (!amount) throw new InvalidArgumentError("Give a time, such as 500ms, 30s, 5m or 1h.");
  return Number(amount) * SECONDS[unit];
}
