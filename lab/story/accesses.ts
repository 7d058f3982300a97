// Words for accesses to the program's data. A call such as `memcpy` makes many, and gets one line.

import { PROT_WRITE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { nameOfPlace, shownValue, valueAt } from "../../kernel/report/access.ts";
import { describeEvent } from "../../kernel/report/format_event.ts";
import { inBytes } from "../../kernel/report/text.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import type { SeenAccess } from "./happenings.ts";
import type { LibraryCall } from "./library_calls.ts";
import { type Line, partyOf, type Remark, type Touch } from "./line.ts";

/** A copy may go backwards, or store a block's words in any order. */
const MAX_GAP = 64;

/** The line for an access that has just been made. */
export function remarkOnAccess(task: Task, access: SeenAccess, call: LibraryCall): Remark {
  const { kind, address, size, memory, offset, by } = access;
  const touch = {
    object: memory.id,
    start: offset,
    end: offset + size,
    changes: kind !== "load",
    party: partyOf(access, task),
  };
  const isDoubtful = call.purpose !== "own" && call.purpose !== "data" && memory === task.space;
  const doubt = call.purpose === "unknown" ? "nameless" : "likely";
  const isWord = by !== "kernel" && (call.purpose === "own" || access.order !== undefined);
  const what = isWord
    ? describeEvent({
      kind: "access",
      pid: task.tid,
      access: kind,
      address,
      size,
      ...valueOf(task, address, size),
      place: nameOfPlace(task, address),
    })
    : describeCopy(task, address, touch, call);
  return { kind: "access", what, touch, ...isDoubtful && { doubt } };
}

/** Widens the line of an earlier access of the same call to hold one more, if that lies next to it. */
export function extendCopy(line: Line, task: Task, access: SeenAccess, call: LibraryCall): boolean {
  const { kind, address, size, memory, offset } = access;
  const touch = line.touch!;
  const isNext = touch.object === memory.id && touch.changes === (kind !== "load") &&
    offset <= touch.end + MAX_GAP && offset + size >= touch.start - MAX_GAP;
  if (!isNext) return false;
  touch.start = Math.min(touch.start, offset);
  touch.end = Math.max(touch.end, offset + size);
  line.what = describeCopy(task, address - offset + touch.start, touch, call);
  return true;
}

/** The value of a word as its program most likely means it: as a pointer, or with a sign. */
export function valueOf({ space }: Task, address: number, size: number): { value?: string } {
  const value = valueAt(space, address, size);
  const target = size === 8 && isUserAddress(Number(value)) && space.mappings.at(Number(value));
  if (target && target.protection & PROT_WRITE) return { value: hex(value) };
  const withSign = size === 4 || size === 8 ? BigInt.asIntN(8 * size, BigInt(value)) : value;
  return shownValue(size, withSign < 0 && withSign > -(2 ** 24) ? withSign : value);
}

function describeCopy(
  task: Task,
  address: number,
  touch: Touch,
  { name, purpose }: LibraryCall,
): string {
  const size = touch.end - touch.start;
  const bytes = inBytes(size);
  const deed = touch.changes ? `stores ${bytes} to` : `loads ${bytes} from`;
  const inside = purpose === "unknown" ? "the library" : name || "a syscall";
  return `${deed} ${nameOfPlace(task, address)}, in ${inside}`;
}
