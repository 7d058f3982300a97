// prctl, as a kernel module: threads' names, the parent-death signal and subreapers.

import type { Kernel } from "../kernel.ts";
import type { Subsystem } from "../module.ts";
import { prctl } from "./prctl.ts";
import { PrctlSettings } from "./settings.ts";

/** Adds `prctl` to a kernel. */
export function prctlModule(kernel: Kernel): Subsystem {
  const settings = new PrctlSettings();
  const { deathSignals, subreapers } = settings;
  return {
    syscalls: [prctl(settings)],
    onClone: (creator, thread) => settings.inherit(creator, thread),
    onExec: ({ leader }, caller) => settings.keepOverExec(caller, leader),
    onIdentityChange: (thread) => deathSignals.delete(thread),
    onThreadExit: (thread) => settings.endThread(thread),
    onExit(process): void {
      // Who adopts an orphan depends on which of its ancestors have ended.
      if (subreapers.size > 0) kernel.footprint?.touchesAll();
      subreapers.delete(process);
    },
    adopterFor: (process) => settings.subreaperAbove(process),
    check: () => settings.check(),
  };
}
