// Turns a machine's options into its swap.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { KernelModule } from "../kernel/module.ts";
import { seededRandom } from "../kernel/random.ts";
import { swapModule } from "../kernel/swap/mod.ts";
import { clock } from "../mm/swap/policies/clock.ts";
import { fifo } from "../mm/swap/policies/fifo.ts";
import { lru } from "../mm/swap/policies/lru.ts";
import { random } from "../mm/swap/policies/random.ts";
import type { ReplacementPolicy } from "../mm/swap/policy.ts";
import type { SwapTerms } from "../mm/swap/swapper.ts";
import { DEFAULT_MEMORY, type MachineOptions, type PolicyName } from "./options.ts";

/** Makes a run's policy. */
export type PolicyMaker = SwapTerms["policy"];

/** The bytes of RAM and swap that some options give, which is the room for a machine's files. */
export function capacityOf(
  options: Pick<MachineOptions, "memory" | "swap" | "resident" | "replace">,
): number {
  return (options.memory ?? DEFAULT_MEMORY) + swapSize(options);
}

function swapSize(
  { memory = DEFAULT_MEMORY, swap, resident, replace }: MachineOptions,
  hasOwnPolicy: boolean = false,
): number {
  return swap ?? (resident || replace || hasOwnPolicy ? memory : 0);
}

/**
 * The module for a machine's swap, if it has any.
 *
 * @param own A module's policy.
 * @param foreseeing The policy of one of the two runs that `optimal` takes.
 */
export function swapModules(
  options: MachineOptions,
  own: ReplacementPolicy | undefined,
  foreseeing: PolicyMaker | undefined,
): KernelModule[] {
  const { resident = Infinity, replace, seed = 0 } = options;
  const slots = Math.floor(swapSize(options, own !== undefined) / PAGE_SIZE);
  if (slots === 0 && resident === Infinity) return [];
  const makers: Record<PolicyName, PolicyMaker> = {
    fifo,
    clock,
    lru,
    random: () => random(seededRandom(seed)),
    optimal: foreseeing!,
  };
  const policy = own && !replace ? () => own : makers[replace ?? "clock"];
  return [swapModule({ slots, resident, policy })];
}
