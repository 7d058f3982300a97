// Loading a program, and putting it in the place of a running one.

import { ENOMEM } from "../../abi/errno.ts";
import { AddressSpace } from "../../mm/address_space.ts";
import type { Kernel } from "../kernel.ts";
import type { Executable, Launch } from "../traps/context.ts";
import { dismissOtherThreads, endThread, repayLender } from "./exit.ts";
import type { Image, Process } from "./process.ts";

/** Loads a program into a new address space, or gives a negated errno. */
export function load(
  kernel: Kernel,
  executable: Executable,
  launch: Omit<Launch, "random" | "numbers">,
  file?: Image["file"],
): Image | number {
  const space = AddressSpace.create(kernel.memory);
  if (!space) return -ENOMEM;
  const context = executable(space, { ...launch, random: kernel.random, numbers: kernel.numbers });
  if (typeof context !== "number") return { name: launch.name, file, space, context };
  space.release();
  return context;
}

/** Replaces the current process's program. Losing its mappings detaches its segments. */
export function exec(caller: Process, image: Image): void {
  const { kernel, leader: process, signals, credentials: { uid, gid, groups } } = caller;
  dismissOtherThreads(caller);
  for (const subsystem of kernel.subsystems) subsystem.onThreadEnd?.(caller);
  caller.tidAddress = 0;
  const { space } = caller;
  space.release();
  if (caller !== process) {
    // The new program has the process's own id, so the leader's record takes over.
    const charged = caller.charges.groups;
    endThread(caller);
    process.recharge("groups", charged);
    process.signals = signals;
    process.interruption = process.resumedDeadline = undefined;
    process.threads.push(process);
    kernel.scheduler.add(process);
  }
  process.image = image;
  process.hasExeced = true;
  signals.resetHandlers();
  process.files.closeAll(({ closeOnExec }) => closeOnExec);
  process.credentials = {
    uid: { ...uid, saved: uid.effective },
    gid: { ...gid, saved: gid.effective },
    groups,
  };
  repayLender(process);
  for (const subsystem of kernel.subsystems) subsystem.onExec?.(process);
}
