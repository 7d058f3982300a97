// Notes on stores past the size of shared memory. Linux maps whole pages, so inside the last page
// such a store succeeds, and the mistake shows only once the data outgrows that page.

import type { AddressSpace } from "../../mm/address_space.ts";
import { checkSize, type Region, type StorePastSize } from "../../mm/mapping.ts";
import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { placeOfCall } from "./place_of_call.ts";
import { MAX_NOTES, type Overrun, type Report } from "./report.ts";
import { formatLocation, inBytes, printable } from "./text.ts";

/** A script's line is slow to find. After this many overruns, it is found for one in `SAMPLE_PERIOD`. */
const [ALWAYS_LOCATED, SAMPLE_PERIOD] = [1024, 61];

/** The first overrun of each line, in one run. */
export class OverrunLog {
  readonly #byLine = new Map<string, Overrun>();
  /** The instructions that have been heard of, each with its program's name. */
  readonly #origins = new Set<string>();
  #scriptStores = 0;
  #listener: Region["onOverrun"];

  /** The `onOverrun` of a region whose size is to be checked. */
  listenerFor(kernel: Kernel): Region["onOverrun"] {
    if (this.#listener) return this.#listener;
    // Only from now on, so that a program which shares no memory pays nothing for its copies.
    kernel.memory.onCopy = checkCopy.bind(null, kernel.memory.onCopy);
    return this.#listener = this.#note.bind(this, kernel);
  }

  /** Its part of the report. */
  summary(): Pick<Report, "overruns"> {
    return this.#byLine.size > 0 ? { overruns: [...this.#byLine.values()] } : {};
  }

  #note({ running }: Kernel, { region, offset, length, locate }: StorePastSize): void {
    if (this.#byLine.size >= MAX_NOTES || running!.hasEnded || !this.#mayBeNew(running!)) return;
    const { tid: pid, context, call } = running!;
    const { location, function: called = call?.syscall?.name } = locate
      ? { location: locate(), function: undefined }
      : placeOfCall(context);
    const line = location ? formatLocation(location, String) : "";
    if (this.#byLine.has(line)) return;
    this.#byLine.set(line, {
      pid,
      memory: region.memoryName ?? region.name,
      size: region.shared!.object.size,
      offset,
      length,
      ...called && { function: called },
      ...location && { location },
    });
  }

  #mayBeNew({ context, process }: Thread): boolean {
    if (!context.origin) {
      return ++this.#scriptStores <= ALWAYS_LOCATED || this.#scriptStores % SAMPLE_PERIOD === 0;
    }
    const { size } = this.#origins;
    return this.#origins.add(`${context.origin()} ${process.image.name}`).size > size;
  }
}

/** An overrun as one sentence. */
export function describeOverrun(
  { pid, memory, size, offset, length, function: name, location }: Overrun,
  shortenPath: (file: string) => string = (file) => file,
): string {
  const inside = name ? ` inside ${name}` : "";
  const where = location ? ` at ${formatLocation(location, shortenPath)}` : "";
  return printable(
    `pid ${pid}${inside}${where} stored ${inBytes(length)} at offset ${offset} of ${memory}, ` +
      `whose size is only ${inBytes(size)}`,
  );
}

function checkCopy(
  earlier: PhysicalMemory["onCopy"],
  space: AddressSpace,
  address: number,
  size: number,
  access: "load" | "store",
  physical: number,
): void {
  earlier?.(space, address, size, access, physical);
  if (access === "store" && space.mmu.shared) checkSize(space.mappings.at(address)!, address, size);
}
