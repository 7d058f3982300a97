// gdb's writes to registers and memory. Each becomes part of the run: it is undone by going back
// past its moment, and done again by coming forward.

import { PROT_WRITE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Point } from "./history/moment.ts";
import { hartOf } from "./machine_view.ts";
import { Refusal } from "./protocol/fields.ts";
import { REGISTER_COUNT, sizeOfRegister, writeRegister } from "./protocol/registers.ts";

/** A change, which gives 0 or a negated errno. */
export type Edit = (kernel: Kernel) => number;

/** The edit that writes to a thread's memory. Throws `Refusal` if the program itself could not. */
export function memoryEdit({ tid, space }: Thread, address: number, bytes: Uint8Array): Edit {
  for (let at = address; at < address + bytes.length;) {
    const mapping = isUserAddress(at) ? space.mappings.at(at) : undefined;
    if (!mapping) throw new Refusal();
    if (!(mapping.protection & PROT_WRITE)) {
      throw new Refusal(`${hex(at)} is read-only, and gdb can write only where the program can`);
    }
    at = mapping.end;
  }
  return ({ threads }) => copyOut(threads.get(tid)!.space, address, bytes);
}

/** The edit that sets a register. Throws `Refusal` if the kernel is in the middle of using them. */
export function registerEdit(thread: Thread, number: number, bytes: Uint8Array, here: Point): Edit {
  const { tid, call, interruption } = thread;
  if (number >= REGISTER_COUNT || bytes.length !== sizeOfRegister(number)) throw new Refusal();
  if (!hartOf(thread)) throw new Refusal(`Thread ${tid} runs a script, which has no registers`);
  const isBusy = here.thread === thread && (here.signal || here.isEnding);
  if (isBusy || call || interruption !== undefined) {
    throw new Refusal(`Thread ${tid} is in the kernel, so its registers cannot be changed now`);
  }
  return ({ threads }) => {
    writeRegister(hartOf(threads.get(tid))!.registers, number, bytes);
    return 0;
  };
}
