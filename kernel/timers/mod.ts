import type { KernelModule } from "../module.ts";

/** POSIX timers, and setting the clock. */
export const timersModule: KernelModule = () => ({ syscalls: [] });
