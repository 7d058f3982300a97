// Seeded layouts for new programs, in place of Linux's address space layout randomisation.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Shifts } from "../../mm/address_space.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import { scramble, seededRandom } from "../random.ts";

/** The stack, the heap and a position-independent program move by under 1 GiB, as on riscv64 Linux. */
const SHIFT_PAGES = 2 ** 18;
/** The mmap base moves by up to 16 GiB more. */
const MMAP_PAGES = 2 ** 22;
/** It is odd, so its multiples reach every page once; and the golden section, so they keep far apart. */
const MMAP_STRIDE = 2_592_223;

/** The layouts of one run. Each has a number, and no two numbers give the same mmap base. */
export class Shuffle {
  readonly #seed: number;
  #drawn = 0;

  constructor(private readonly kernel: Kernel) {
    this.#seed = scramble(kernel.config.seed ?? 0);
  }

  /** The layout of a program that is about to start, in a new process or in this one. */
  next(process?: Process): Shifts {
    const number = this.#numberFor(process);
    const random = seededRandom(scramble(this.#seed + number));
    const [stack, heap, program] = [0, 0, 0].map(() => random() % SHIFT_PAGES * PAGE_SIZE);
    const pages = (this.#seed + number * MMAP_STRIDE) % MMAP_PAGES;
    // Below even the lowest stack, which so keeps its room to grow.
    return { stack, heap, program, mmap: (SHIFT_PAGES + pages) * PAGE_SIZE };
  }

  /** A first `execve` goes by its process, so that a search need not try such calls in every order. */
  #numberFor(process: Process | undefined): number {
    if (process && !process.hasExeced) return 2 * process.serial;
    this.kernel.footprint?.writes("next layout");
    return 2 * this.#drawn++ + 1;
  }
}
