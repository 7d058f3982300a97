import type { KernelModule } from "../module.ts";

/** `mremap`. */
export const remapModule: KernelModule = () => ({ syscalls: [] });
