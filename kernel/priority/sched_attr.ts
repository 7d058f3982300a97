// sched_setattr and sched_getattr: the policy and the nice value in one struct. The struct has
// grown over the years, so it starts with its own size.

import { E2BIG, EINVAL, EOPNOTSUPP, EPERM, ESRCH } from "../../abi/errno.ts";
import { Layout } from "../../abi/layout.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { SCHED_DEADLINE } from "../../abi/sched.ts";
import { UINT32 } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyIn, copyOut, readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { askAbout, isValidPolicy, NO_REAL_TIME, permittedPriority } from "./policy.ts";
import { clampNice, findTarget, priorityOf } from "./rules.ts";

type SchedAttr = Record<
  "size" | "policy" | "flags" | "nice" | "priority" | "runtime" | "deadline" | "period",
  number
>;

/** `struct sched_attr`. It ends in two bounds on utilisation, which are not kept. */
const SCHED_ATTR = new Layout<SchedAttr>(56, {
  size: [0, "u32"],
  policy: [4, "i32"],
  flags: [8, "u64"],
  nice: [16, "i32"],
  priority: [20, "u32"],
  runtime: [24, "u64"],
  deadline: [32, "u64"],
  period: [40, "u64"],
});
/** The size of its first version. */
const FIRST_SIZE = 48;
/** Its flags. The two that have no name here concern only `SCHED_DEADLINE`. */
const [RESET_ON_FORK, KEEP_POLICY, KEEP_PARAMS, UTIL_CLAMP, ALL_FLAGS] = [1, 8, 0x10, 0x60, 0x7f];

/** The struct at an address, or a negated errno. What a newer one has at its end must be zeros. */
function readAttributes(space: AddressSpace, address: number): SchedAttr | number {
  const given = readStruct(space, address, UINT32);
  if (typeof given === "number") return given;
  const size = given.value || FIRST_SIZE;
  if (size >= FIRST_SIZE && size <= PAGE_SIZE) {
    const bytes = new Uint8Array(Math.max(size, SCHED_ATTR.size));
    const error = copyIn(space, address, bytes.subarray(0, size));
    if (error) return error;
    if (bytes.subarray(SCHED_ATTR.size).every((byte) => byte === 0)) {
      return SCHED_ATTR.decode(bytes);
    }
  }
  copyOut(space, address, UINT32.encode({ value: SCHED_ATTR.size }));
  return -E2BIG;
}

function setAttributes(caller: Thread, tid: number, address: number, callFlags: number): number {
  if (address === 0 || tid < 0 || callFlags !== 0) return -EINVAL;
  const attributes = readAttributes(caller.space, address);
  if (typeof attributes === "number") return attributes;
  const { size, flags, runtime, deadline, period } = attributes;
  if (attributes.policy < 0 || (flags & UTIL_CLAMP && size < SCHED_ATTR.size)) return -EINVAL;
  const target = findTarget(caller, tid);
  if (!target) return -ESRCH;

  const old = priorityOf(target);
  const choice = {
    nice: flags & KEEP_PARAMS ? old.nice : clampNice(attributes.nice),
    policy: flags & KEEP_POLICY ? old.policy : attributes.policy,
    resetsOnFork: flags & KEEP_POLICY ? old.resetsOnFork : (flags & RESET_ON_FORK) !== 0,
  };
  if (flags > ALL_FLAGS || !isValidPolicy(choice.policy, attributes.priority)) return -EINVAL;
  const fitsDeadline = runtime > 0 && runtime <= deadline && deadline <= (period || deadline);
  if (choice.policy === SCHED_DEADLINE && !fitsDeadline) return -EINVAL;
  if (target === "init") return -EPERM;
  const priority = permittedPriority(caller, target, choice);
  if (typeof priority === "number") return priority;
  if (flags & UTIL_CLAMP) return lack(caller, EOPNOTSUPP, "SCHED_FLAG_UTIL_CLAMP");
  // As in Linux, keeping the parameters keeps the policy too.
  target.priority = flags & KEEP_PARAMS ? { ...old, resetsOnFork: choice.resetsOnFork } : priority;
  return 0;
}

function getAttributes(
  caller: Thread,
  tid: number,
  address: number,
  size: number,
  callFlags: number,
): number {
  if (address === 0 || size < FIRST_SIZE || size > PAGE_SIZE || callFlags !== 0) return -EINVAL;
  return askAbout(caller, tid, ({ policy, nice, resetsOnFork }) => {
    const known = Math.min(size, SCHED_ATTR.size);
    const flags = resetsOnFork ? RESET_ON_FORK : 0;
    const bytes = new Uint8Array(size);
    bytes.set(SCHED_ATTR.encode({ size: known, policy, flags, nice }).subarray(0, known));
    return copyOut(caller.space, address, bytes);
  });
}

/** `sched_setattr` and `sched_getattr`. */
export const schedAttrSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "sched_setattr",
    args: [arg.int("pid"), arg.address("attributes"), arg.int("flags")],
    unsupported: `${NO_REAL_TIME} \`SCHED_FLAG_UTIL_CLAMP\`: \`EOPNOTSUPP\`.`,
    handler: setAttributes,
  }),
  defineSyscall({
    name: "sched_getattr",
    args: [arg.int("pid"), arg.address("attributes"), arg.id("size"), arg.int("flags")],
    handler: getAttributes,
  }),
];
