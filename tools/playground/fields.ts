// The playground's fields. Each is an option of the command's, and goes by the same name.

import { MIXES } from "../../lab/strategies/mix.ts";
import { POLICY_NAMES } from "../../machine/options.ts";

/** A text box, unless it has `choices` or is a `switch`. */
export interface Field {
  readonly label: string;
  /** What an empty field means, or what to write in it. */
  readonly hint?: string;
  /** The first is the default. */
  readonly choices?: readonly string[];
  readonly switch?: true;
}

/** Those that are always in view. */
export const MAIN_FIELDS: Readonly<Record<string, Field>> = {
  memory: { label: "Memory", hint: "256M" },
  resident: { label: "Resident pages", hint: "no limit" },
  replace: { label: "Replacement policy", choices: [...new Set(["clock", ...POLICY_NAMES])] },
  inject: { label: "Injection rules", hint: "such as shmat:error=ENOMEM" },
  args: { label: "Arguments" },
};

/** The rest, which a verdict or an example may ask for. */
export const MORE_FIELDS: Readonly<Record<string, Field>> = {
  "swap": { label: "Swap", hint: "as needed" },
  "uid": { label: "User", hint: "1000" },
  "seed": { label: "Seed", hint: "round robin" },
  "max-steps": { label: "Step limit" },
  "depth": { label: "Faults in one run", hint: "1 or 2" },
  "runs": { label: "Most runs", hint: "for Explore" },
  "strategy": { label: "Strategy", choices: Object.keys(MIXES) },
  "faults": { label: "Also kill processes, and fail frames and swap", switch: true },
  "strict": { label: "A warning is a finding", switch: true },
  "every": { label: "Sweep every point, with no sampling", switch: true },
  "timing": { label: "Explore processes that are late", switch: true },
  "races": { label: "Explore takes a data race for a finding", switch: true },
};

/** All of them. */
export const FIELDS: Readonly<Record<string, Field>> = { ...MAIN_FIELDS, ...MORE_FIELDS };
