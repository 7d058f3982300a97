import type { KernelModule } from "../module.ts";
import { ppoll } from "./ppoll.ts";

/** The calls that wait for many descriptors. */
export const pollingModule: KernelModule = () => ({ syscalls: [ppoll] });
