import type { KernelModule } from "../module.ts";

/** The `mlock` family and `mincore`. */
export const residencyModule: KernelModule = () => ({ syscalls: [] });
