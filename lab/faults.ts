// The faults that a campaign can add to a run.

import type { InjectionRule } from "../kernel/inject/rule.ts";
import { requireRange, UsageError } from "../kernel/usage_error.ts";
import type { Steering } from "../machine/runner.ts";
import type { CampaignOptions } from "./campaign/campaign.ts";

/**
 * A kind of fault:
 *
 * - "errors": an error that a correct call can meet, a short read or write, or a failed `malloc`;
 * - "frames": a page frame that cannot be had;
 * - "swap": a read or a write of swap that fails;
 * - "kills": a kill at a call;
 * - "stores": a kill just after a store to shared memory;
 * - "addresses": a run with `shuffleAddresses`.
 */
export type FaultKind = "errors" | "frames" | "swap" | "kills" | "stores" | "addresses";

/** Every kind. */
export const FAULT_KINDS: readonly FaultKind[] = [
  "errors",
  "frames",
  "swap",
  "kills",
  "stores",
  "addresses",
];

/** Stands among a run's faults for shuffled addresses, which no rule can ask for. */
export const SHUFFLE: InjectionRule = { call: "--shuffle-addresses" };

/** Whether a fault is the one that shuffles addresses. It may have come from a worker, as a copy. */
export function isShuffle({ call }: InjectionRule): boolean {
  return call === SHUFFLE.call;
}

/** How many faults are a reason for a program to give up. Where its memory lies is none. */
export function countUpsets(faults: readonly InjectionRule[]): number {
  return faults.filter((rule) => !isShuffle(rule)).length;
}

/** What makes a runner add some faults. */
export function withFaults(
  faults: readonly InjectionRule[],
): Pick<Steering, "inject" | "shuffleAddresses"> {
  return {
    inject: faults.filter((rule) => !isShuffle(rule)),
    shuffleAddresses: faults.some(isShuffle),
  };
}

/** Throws `UsageError` for a kind or a depth that does not exist. Gives the kinds that can add anything. */
export function kindsToAdd(
  kinds: readonly FaultKind[],
  { depth = 1, shuffleAddresses }: CampaignOptions,
): readonly FaultKind[] {
  requireRange("the depth", depth, 1, 2);
  const unknown = kinds.find((kind) => !FAULT_KINDS.includes(kind));
  if (unknown !== undefined) {
    throw new UsageError(`unknown kind of fault "${unknown}"; there are ${FAULT_KINDS.join(", ")}`);
  }
  return kinds.filter((kind) => kind !== "addresses" || !shuffleAddresses);
}
