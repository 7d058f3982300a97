// /proc, as a kernel module.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import type { KernelModule } from "../module.ts";
import { ProcRoot } from "./proc_root.ts";
import { kilobytes, lines } from "./text.ts";

/**
 * Adds `/proc` to a kernel. Other modules supply their own files in it.
 *
 * @param missingStatusLines The lines to leave out of `/proc/PID/status`.
 */
export function procfsModule(missingStatusLines: readonly string[] = []): KernelModule {
  return (kernel) => {
    kernel.fs.root.link("proc", new ProcRoot(kernel, missingStatusLines));
    return { syscalls: [], procFiles: () => ({ meminfo: { read: () => meminfo(kernel.memory) } }) };
  };
}

function meminfo({ ram, frames: { freeCount } }: PhysicalMemory): string {
  const pages = {
    MemTotal: ram.frameCount,
    MemFree: freeCount,
    MemAvailable: freeCount,
    Buffers: 0,
    Cached: 0,
    SwapTotal: 0,
    SwapFree: 0,
  };
  return lines(
    Object.entries(pages).map(([name, count]) =>
      `${name}:`.padEnd(16) + kilobytes(count * PAGE_SIZE)
    ),
  );
}
