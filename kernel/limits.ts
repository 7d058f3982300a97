// The machine's tunable limits. Each module declares its own as it boots.

import { requireRange, UsageError } from "./usage_error.ts";

/** The lowest and highest value of each setting. */
export type Ranges<Name extends string> = Record<Name, readonly [min: number, max: number]>;

/** The values that a user asked for, handed out to the modules that know them. */
export class Limits {
  readonly #declared: string[] = [];

  constructor(private readonly requested: Readonly<Record<string, number>> = {}) {}

  /** The value of a limit: the user's, which must be from `min` to `max`, or else `standard`. */
  declare(name: string, standard: number, min: number, max: number): number {
    this.#declared.push(name);
    const value = this.requested[name] ?? standard;
    if (value !== standard) requireRange(`limit ${name}`, value, min, max);
    return value;
  }

  /** `declare` for each limit that `ranges` names. */
  declareAll<Name extends string>(
    standard: Record<NoInfer<Name>, number>,
    ranges: Ranges<Name>,
  ): Record<Name, number> {
    const values = { ...standard };
    for (const name in ranges) {
      values[name] = this.declare(name, standard[name], ranges[name][0], ranges[name][1]);
    }
    return values;
  }

  /** Refuses any requested limit that no module declared. */
  refuseUnknown(): void {
    const unknown = Object.keys(this.requested).find((name) => !this.#declared.includes(name));
    if (unknown === undefined) return;
    throw new UsageError(`unknown limit "${unknown}"; the limits are ${this.#declared.join(", ")}`);
  }
}
