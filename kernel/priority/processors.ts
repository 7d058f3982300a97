// The calls about processors. A machine has one, and its number is 0.

import { EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { UINT32 } from "../../abi/structs.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { findTarget, mayChange } from "./rules.ts";

/** Linux reads this many bytes of a set, on a machine with up to 64 processors. */
const CPU_SET_SIZE = 8;

/** `sched_setaffinity` and `getcpu`. */
export const processorSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "sched_setaffinity",
    args: [arg.int("pid"), arg.id("setSize"), arg.address("set")],
    handler(caller, tid, size, address): number {
      const set = new Uint8Array(Math.min(size, CPU_SET_SIZE));
      const error = copyIn(caller.space, address, set);
      if (error) return error;
      const target = findTarget(caller, tid);
      if (!target) return -ESRCH;
      if (!mayChange(caller, target)) return -EPERM;
      return set[0] & 1
        ? 0
        : refuse(caller, EINVAL, "the set lacks processor 0, which is the only one");
    },
  }),
  defineSyscall({
    name: "getcpu",
    args: [arg.address("processor"), arg.address("node")],
    handler({ space }, processor, node): number {
      const zero = UINT32.encode({ value: 0 });
      return (processor && copyOut(space, processor, zero)) || (node && copyOut(space, node, zero));
    },
  }),
];
