import type { KernelModule } from "../module.ts";

/** A process's name, its parent-death signal and subreapers. */
export const prctlModule: KernelModule = () => ({ syscalls: [] });
