// membarrier: a memory barrier on behalf of other threads. With one processor and sequentially
// consistent memory, every barrier has happened already. What is left is Linux's rule that a
// process must register before it asks for a private one.

import { EINVAL, EPERM } from "../../abi/errno.ts";
import { nameOf } from "../../abi/names.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Subsystem } from "../module.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall } from "../traps/syscall.ts";

const COMMANDS = {
  MEMBARRIER_CMD_QUERY: 0,
  MEMBARRIER_CMD_GLOBAL: 1 << 0,
  MEMBARRIER_CMD_GLOBAL_EXPEDITED: 1 << 1,
  MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED: 1 << 2,
  MEMBARRIER_CMD_PRIVATE_EXPEDITED: 1 << 3,
  MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED: 1 << 4,
  MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE: 1 << 5,
  MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE: 1 << 6,
  MEMBARRIER_CMD_GET_REGISTRATIONS: 1 << 9,
};
const LACKING = {
  MEMBARRIER_CMD_PRIVATE_EXPEDITED_RSEQ: 1 << 7,
  MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_RSEQ: 1 << 8,
};
const COMMAND = arg.choice("command", { ...COMMANDS, ...LACKING });

/** Adds `membarrier` to a kernel. */
export function membarrierModule(): Subsystem {
  /** The commands that each address space has registered with. */
  const registrations = new WeakMap<AddressSpace, number>();
  const membarrier = defineSyscall({
    name: "membarrier",
    args: [COMMAND, arg.int("flags")],
    unsupported: "The commands for restartable sequences: `EINVAL`.",
    handler(thread, command, flags): number {
      if (Object.values(LACKING).includes(command)) {
        return lack(thread, EINVAL, nameOf(LACKING, command));
      }
      if (flags !== 0) return -EINVAL;
      const registered = registrations.get(thread.space) ?? 0;
      switch (command) {
        case COMMANDS.MEMBARRIER_CMD_QUERY:
          return Object.values(COMMANDS).reduce((all, one) => all | one);
        case COMMANDS.MEMBARRIER_CMD_GLOBAL:
        case COMMANDS.MEMBARRIER_CMD_GLOBAL_EXPEDITED:
          return 0;
        case COMMANDS.MEMBARRIER_CMD_PRIVATE_EXPEDITED:
        case COMMANDS.MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE:
          // Each registers with the next bit.
          return registered & command << 1 ? 0 : -EPERM;
        case COMMANDS.MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED:
        case COMMANDS.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED:
        case COMMANDS.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE:
          registrations.set(thread.space, registered | command);
          return 0;
        case COMMANDS.MEMBARRIER_CMD_GET_REGISTRATIONS:
          return registered & COMMANDS.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE
            ? registered | COMMANDS.MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED
            : registered;
        default:
          return -EINVAL;
      }
    },
  });
  return {
    syscalls: [membarrier],
    onFork({ image: parent }, { image: child }): void {
      const registered = registrations.get(parent.space);
      if (registered) registrations.set(child.space, registered);
    },
  };
}
