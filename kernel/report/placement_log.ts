// Notes on where shared memory used to be mapped. A pointer into it is good only where it was made,
// so these explain a crash on one that has come from another process, or outlived its attachment.

import { hex } from "../../abi/names.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Mapping, Region } from "../../mm/mapping.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import type { Range } from "../../mm/page_table.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";

/** The longest list of places. It keeps the earliest half, where the creator's is, and the latest. */
const MAX_PLACES = 16;

/** A range in which a process has or had a memory object, whose first byte would be at `base`. */
interface Place extends Range {
  readonly pid: number;
  readonly objectId: number;
  readonly base: number;
}

/** The shared mappings that one run has removed. A list goes with its object or its address space. */
export class PlacementLog {
  readonly #byObject = new WeakMap<MemoryObject, Place[]>();
  readonly #bySpace = new WeakMap<AddressSpace, Place[]>();
  /** The latest note waits here. Its object is often gone by the next, and then never needs a list. */
  #latest: { readonly object: MemoryObject; readonly place: Place } | undefined;

  constructor(private readonly kernel: Kernel) {}

  /** Hears of each shared mapping as it goes. */
  note(space: AddressSpace, mapping: Mapping): void {
    const { object } = mapping.region.shared!;
    const place = placeOf(mapping, this.kernel.running!.pid);
    this.#fileLatest();
    this.#latest = { object, place };
    if (space.users > 0) remember(this.#bySpace, space, place);
  }

  /** Explains a bad address, if it is or was that of a shared byte which the thread has at another. */
  whyElsewhere({ space, pid }: Thread, address: number): string | undefined {
    this.#fileLatest();
    const holds = ({ start, end }: Range): boolean => start <= address && address < end;
    const here = space.mappings.at(address)?.region.shared;
    const detached = this.#bySpace.get(space)?.findLast(holds);
    const living = this.#livingAt(address);
    for (const { start, end, region } of space.mappings) {
      if (!region.shared) continue;
      const { object, base } = region.shared;
      // The process itself last had other memory there, so this is more likely a use after `shmdt`.
      if (detached && detached.objectId !== object.id) continue;
      const place = living.get(object) ?? detached ?? this.#byObject.get(object)?.findLast(holds);
      if (!place || (here?.object === object && here.base === place.base)) continue;
      const offset = address - place.base;
      if (base + offset < start || base + offset >= end) continue;
      const owner = `pid ${place.pid}${place.pid === pid ? " itself" : ""}`;
      return `that is where ${owner} ${living.has(object) ? "has" : "had"} ` +
        `${region.memoryName ?? region.name}+${offset}, but the ${kindOf(region)} lies elsewhere ` +
        `in this process, with that byte at ${hex(base + offset)}; ` +
        "store offsets in shared memory, not pointers";
    }
  }

  #fileLatest(): void {
    if (this.#latest?.object.users) {
      remember(this.#byObject, this.#latest.object, this.#latest.place);
    }
    this.#latest = undefined;
  }

  /** Each object that is mapped at an address now, with its place in the eldest process that has it there. */
  #livingAt(address: number): Map<MemoryObject, Place> {
    const places = new Map<MemoryObject, Place>();
    for (const { pid, image } of this.kernel.living().reverse()) {
      const mapping = image.space.mappings.at(address);
      if (mapping?.region.shared) places.set(mapping.region.shared.object, placeOf(mapping, pid));
    }
    return places;
  }
}

function placeOf({ start, end, region: { shared } }: Mapping, pid: number): Place {
  return { start, end, pid, objectId: shared!.object.id, base: shared!.base };
}

/** Puts a place last in a list. It replaces one of the same range, so a loop pushes nothing else out. */
function remember<Key extends object>(lists: WeakMap<Key, Place[]>, key: Key, place: Place): void {
  const places = lists.get(key);
  if (!places) return void lists.set(key, [place]);
  let dropped = places.findLastIndex(({ start, end }) =>
    start === place.start && end === place.end
  );
  if (dropped < 0) dropped = places.length < MAX_PLACES ? places.length : MAX_PLACES / 2;
  for (; dropped < places.length - 1; dropped++) places[dropped] = places[dropped + 1];
  places[dropped] = place;
}

function kindOf({ shared, watcher }: Region): string {
  return shared!.object.file ? "file" : watcher ? "segment" : "memory";
}
