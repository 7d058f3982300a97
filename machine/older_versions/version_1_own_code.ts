import type { CodeMap } from "../../userland/riscv/elf/code_map.ts";

/** Version 1's guess at whether an instruction is the program's own. It knew only static programs. */
export function version1OwnCode(
  { program: { file: { debugInfo }, bias } }: CodeMap,
  pc: number,
): boolean {
  const address = pc - bias;
  if (debugInfo.lineAt(address)) return true;
  return address < debugInfo.cLibraryStart &&
    !/^(_|abort$)/.test(debugInfo.functionAt(address)?.name ?? "");
}
