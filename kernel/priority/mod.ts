import type { KernelModule } from "../module.ts";

/** Nice values and scheduling policies. */
export const priorityModule: KernelModule = () => ({ syscalls: [] });
