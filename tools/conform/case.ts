// A conformance case: one rule, and the steps that test it.

import { type Step, Steps } from "./steps.ts";

/** One rule and its test. */
export interface Case {
  /** Lower-case words with hyphens. It names the C program too. */
  readonly name: string;
  /** The rule, in one sentence. */
  readonly rule: string;
  /** Who makes the rule. */
  readonly standard: "POSIX" | "Linux";
  /** The test. */
  readonly steps: Step;
}

/** A case for what POSIX promises. */
export function posix(name: string, rule: string, body: (t: Steps) => void): Case {
  return { name, rule, standard: "POSIX", steps: new Steps().record(body) };
}

/** A case for what Linux does where POSIX is silent or leaves a choice. */
export function linux(name: string, rule: string, body: (t: Steps) => void): Case {
  return { ...posix(name, rule, body), standard: "Linux" };
}
