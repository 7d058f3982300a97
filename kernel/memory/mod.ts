import type { Syscall } from "../traps/syscall.ts";
import { brk } from "./brk.ts";
import { madvise } from "./madvise.ts";
import { mappingSyscalls } from "./mappings.ts";
import { mmap } from "./mmap.ts";

/** The calls on a process's memory. */
export const memorySyscalls: readonly Syscall[] = [mmap, brk, madvise, ...mappingSyscalls];
