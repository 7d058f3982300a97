// Which pages are in RAM, and which must stay there. A lock is a mapping's `VM_LOCKED` flag, so it
// is split, moved and dropped with the mapping, and this module needs no state of its own.

import type { KernelModule } from "../module.ts";
import { mincore } from "./mincore.ts";
import { lockSyscalls } from "./mlock.ts";

const SYSCALLS = [...lockSyscalls, mincore];

/** The `mlock` family and `mincore`. */
export const residencyModule: KernelModule = () => ({ syscalls: SYSCALLS });
