// madvise. Despite its name, much of its advice changes what a program sees.

import { EACCES, EAGAIN, EINVAL, EPERM } from "../../abi/errno.ts";
import {
  MADV_COLD,
  MADV_DODUMP,
  MADV_DOFORK,
  MADV_DONTDUMP,
  MADV_DONTFORK,
  MADV_DONTNEED,
  MADV_DONTNEED_LOCKED,
  MADV_FREE,
  MADV_KEEPONFORK,
  MADV_NORMAL,
  MADV_PAGEOUT,
  MADV_POPULATE_READ,
  MADV_POPULATE_WRITE,
  MADV_RANDOM,
  MADV_REMOVE,
  MADV_SEQUENTIAL,
  MADV_WILLNEED,
  MADV_WIPEONFORK,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
} from "../../abi/mman.ts";
import * as mman from "../../abi/mman.ts";
import { nameOf } from "../../abi/names.ts";
import {
  backingOf,
  hasFlag,
  type Mapping,
  showsObject,
  VM_DONTCOPY,
  VM_DONTDUMP,
  VM_LOCKED,
  VM_RAND_READ,
  VM_SEQ_READ,
  VM_WIPEONFORK,
} from "../../mm/mapping.ts";
import type { Access } from "../../mm/mmu.ts";
import type { Range } from "../../mm/page_table.ts";
import { frameOf, isResident } from "../../mm/pte.ts";
import { punchHole } from "../../mm/punch_hole.ts";
import { roundUp } from "../../mm/ram.ts";
import { RegularFile } from "../fs/regular_file.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { touch } from "./populate.ts";
import { acrossHoles, untilHole } from "./ranges.ts";
import { touchRange, traceRemap } from "./touches.ts";

/** What one piece of advice does to the part of a mapping that is in the call's range. */
type Effect = (thread: Thread, mapping: Mapping, part: Range) => number;

const [MADV_HUGEPAGE, MADV_NOHUGEPAGE] = [14, 15];
/** The advice of features that Linux can be built without, and of its guard pages. */
const LACKING = {
  MADV_MERGEABLE: 12,
  MADV_UNMERGEABLE: 13,
  MADV_COLLAPSE: 25,
  MADV_HWPOISON: 100,
  MADV_SOFT_OFFLINE: 101,
  MADV_GUARD_INSTALL: 102,
  MADV_GUARD_REMOVE: 103,
};

/** Advice that changes only speed. */
const hint: Effect = () => 0;

const EFFECTS: Readonly<Record<number, Effect>> = {
  [MADV_NORMAL]: flagging({ clear: VM_RAND_READ | VM_SEQ_READ }),
  [MADV_RANDOM]: flagging({ set: VM_RAND_READ, clear: VM_SEQ_READ }),
  [MADV_SEQUENTIAL]: flagging({ set: VM_SEQ_READ, clear: VM_RAND_READ }),
  [MADV_WILLNEED]: hint,
  [MADV_HUGEPAGE]: hint,
  [MADV_NOHUGEPAGE]: hint,
  [MADV_DONTDUMP]: flagging({ set: VM_DONTDUMP }),
  [MADV_DODUMP]: flagging({ clear: VM_DONTDUMP }),
  [MADV_COLD]: unlessLocked(hint),
  [MADV_PAGEOUT]: unlessLocked(pageOut),
  [MADV_DONTNEED]: unlessLocked(drop),
  [MADV_DONTNEED_LOCKED]: drop,
  [MADV_FREE]: unlessLocked(ifAnonymous(drop)),
  [MADV_REMOVE]: unlessLocked(remove),
  [MADV_DONTFORK]: flagging({ set: VM_DONTCOPY }),
  [MADV_DOFORK]: flagging({ clear: VM_DONTCOPY }),
  [MADV_WIPEONFORK]: ifAnonymous(flagging({ set: VM_WIPEONFORK })),
  [MADV_KEEPONFORK]: flagging({ clear: VM_WIPEONFORK }),
  [MADV_POPULATE_READ]: touching("load", PROT_READ),
  [MADV_POPULATE_WRITE]: touching("store", PROT_WRITE),
};

const ADVICE = {
  ...Object.fromEntries(Object.entries(mman).filter(([name]) => name.startsWith("MADV_"))),
  MADV_HUGEPAGE,
  MADV_NOHUGEPAGE,
  ...LACKING,
};

/** Applies one piece of advice to every mapping in a range. */
export const madvise: Syscall = defineSyscall({
  name: "madvise",
  args: [arg.address("address"), arg.size("length"), arg.choice("advice", ADVICE)],
  unsupported: "Guard pages, and merging, collapsing or poisoning pages: `EINVAL`.",
  touches: touchRange,
  handler(thread, start, length, advice): number {
    if (Object.values(LACKING).includes(advice)) {
      return lack(thread, EINVAL, nameOf(LACKING, advice));
    }
    const effect = EFFECTS[advice];
    const end = start + roundUp(length);
    if (!effect || start % PAGE_SIZE !== 0 || end >= 2 ** 64) return -EINVAL;
    const populates = advice === MADV_POPULATE_READ || advice === MADV_POPULATE_WRITE;
    const walk = populates ? untilHole : acrossHoles;
    return walk(thread.space, { start, end }, (mapping, part) => effect(thread, mapping, part));
  },
});

function drop(thread: Thread, { region }: Mapping, part: Range): number {
  if (!region.shared) traceRemap(thread, part);
  thread.space.table.clear(part.start, part.end);
  return 0;
}

function pageOut(
  { space: { table, memory } }: Thread,
  mapping: Mapping,
  { start, end }: Range,
): number {
  if (!memory.pager) return 0;
  table.visit(start, end, (slot, page) => {
    const entry = table.read(slot);
    if (!isResident(entry)) return;
    // As in Linux, a page that is mapped anywhere else stays.
    const ownUsers = showsObject(mapping, page, entry) ? 2 : 1;
    if (memory.frames.references(frameOf(entry)) === ownUsers) {
      memory.pager!.pageOut(frameOf(entry));
    }
  });
  return 0;
}

function unlessLocked(effect: Effect): Effect {
  return (thread, mapping, part) =>
    hasFlag(mapping, VM_LOCKED) ? -EINVAL : effect(thread, mapping, part);
}

function ifAnonymous(effect: Effect): Effect {
  return (thread, mapping, part) => backingOf(mapping) ? -EINVAL : effect(thread, mapping, part);
}

function flagging({ set = 0, clear = 0 }: { set?: number; clear?: number }): Effect {
  // Linux's madvise says EAGAIN when it has no room to split a mapping.
  return ({ kernel, space }, mapping, { start, end }) => {
    kernel.footprint?.covers(space, start, end, "store");
    return space.setFlags(mapping, start, end, (mapping.flags ?? 0) & ~clear | set) && -EAGAIN;
  };
}

function touching(access: Access, needed: number): Effect {
  return ({ space }, { protection }, part) =>
    protection & needed ? touch(space, part, access) : -EINVAL;
}

function remove({ kernel }: Thread, { region }: Mapping, { start, end }: Range): number {
  const { shared, original, maxProtection } = region;
  if (!shared && !original) return -EINVAL;
  if (!shared || !(maxProtection & PROT_WRITE)) return -EACCES;
  const { object, base } = shared;
  kernel.footprint?.touchesAll();
  if (object.file instanceof RegularFile && object.file.isWriteSealed) return -EPERM;
  punchHole(kernel, object, { start: start - base, end: end - base });
  object.file?.stored();
  return 0;
}
