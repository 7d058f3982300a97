// Swap, as a kernel module. `mm/swap/` does the work; this ties it to injected faults, the trace
// and the invariant check.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { backingOf } from "../../mm/mapping.ts";
import { checkSwap } from "../../mm/swap/check_swap.ts";
import type { Page } from "../../mm/swap/page.ts";
import { type SwapHost, Swapper, type SwapTerms } from "../../mm/swap/swapper.ts";
import { RegularFile } from "../fs/regular_file.ts";
import { failsSwap } from "../inject/moments.ts";
import { namedMemory } from "../invariants.ts";
import type { Kernel } from "../kernel.ts";
import type { KernelModule } from "../module.ts";
import { INIT_PID } from "../process/process.ts";

/** Gives a kernel swap. */
export function swapModule(terms: SwapTerms): KernelModule {
  return (kernel) => {
    const { memory } = kernel;
    const swapper = memory.pager = new Swapper(memory, terms, new KernelHost(kernel));
    return {
      syscalls: [],
      check(): void {
        const spaces = kernel.addressSpaces();
        const mapped = [...spaces].flatMap(({ mappings }) => [...mappings])
          .flatMap((mapping) => backingOf(mapping)?.object ?? []);
        checkSwap(swapper, memory.ram, spaces, new Set([...namedMemory(kernel), ...mapped]));
      },
    };
  };
}

/** Until the first process runs, the machine's files are being put in. That has no faults and no trace. */
class KernelHost implements SwapHost {
  constructor(private readonly kernel: Kernel) {}

  fails(transfer: "read" | "write"): boolean {
    return this.kernel.running !== undefined && failsSwap(this.kernel, transfer);
  }

  onEviction(page: Page, frame: number, wasWritten: boolean): void {
    const { emit, running } = this.kernel;
    if (!emit || !running) return;
    const { slot } = page;
    emit({ kind: "eviction", pid: running.tid, page: this.#name(page), frame, slot, wasWritten });
  }

  onSwapIn(page: Page, slot: number): void {
    const { emit, running } = this.kernel;
    if (!emit || !running) return;
    emit({ kind: "swap-in", pid: running.tid, page: this.#name(page), frame: page.frame, slot });
  }

  /** A space that `fork` or `execve` is still building counts as the caller's. */
  pidOf(space: AddressSpace): number {
    const { running, processes } = this.kernel;
    if (running?.space === space) return running.pid;
    const owner = processes.values().find(({ image }) => image.space === space);
    return (owner ?? running)?.pid ?? INIT_PID;
  }

  #name({ mappers, owner }: Page): string {
    const [first] = mappers.values();
    if (!first) {
      const { file } = owner!.object;
      const whole = file instanceof RegularFile ? `file ${file.number}` : "shared memory";
      return `page ${owner!.index} of ${whole}`;
    }
    const others = mappers.size > 1 ? ` and ${mappers.size - 1} more` : "";
    return `${hex(first.number * PAGE_SIZE)} of pid ${this.pidOf(first.space)}${others}`;
  }
}
