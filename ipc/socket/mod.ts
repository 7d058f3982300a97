import type { KernelModule } from "../../kernel/module.ts";

/** `AF_UNIX` sockets. */
export const socketModule: KernelModule = () => ({ syscalls: [] });
