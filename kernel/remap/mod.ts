import type { KernelModule } from "../module.ts";
import { mremap } from "./mremap.ts";

/** `mremap`. All that it changes is in the address space, so it has no state of its own. */
export const remapModule: KernelModule = () => ({ syscalls: [mremap] });
