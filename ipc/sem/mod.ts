import type { Subsystem } from "../../kernel/module.ts";
export function semModule(): Subsystem {
  return { syscalls: [] };
}
