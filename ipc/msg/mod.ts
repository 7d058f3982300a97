import type { Subsystem } from "../../kernel/module.ts";
export function msgModule(): Subsystem {
  return { syscalls: [] };
}
