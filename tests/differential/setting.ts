import { assert } from "@std/assert";

/** A count or a seed from the environment. */
export function setting(name: string, standard: number): number {
  const value = Number(Deno.env.get(name) ?? standard);
  assert(Number.isSafeInteger(value) && value > 0, `${name} must be a positive whole number`);
  return value;
}
