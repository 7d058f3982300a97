import type { KernelModule } from "../module.ts";

/** `eventfd`, `signalfd` and `timerfd`. */
export const eventsModule: KernelModule = () => ({ syscalls: [] });
