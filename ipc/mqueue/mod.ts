import type { KernelModule } from "../../kernel/module.ts";

/** POSIX message queues. */
export const mqueueModule: KernelModule = () => ({ syscalls: [] });
