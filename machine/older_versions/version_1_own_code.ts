import type { CodeMap } from "../../userland/riscv/elf/code_map.ts";

/** Version 1's guess at whether an instruction is the program's own. */
export function version1OwnCode(code: CodeMap, pc: number): boolean {
  return code.isOwn(pc);
}
