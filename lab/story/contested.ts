// Finds the accesses that could matter: roughly while the run goes on, and exactly once it is over.

import type { SeenAccess } from "./happenings.ts";
import { conflict, type Line } from "./line.ts";

const BLOCK = 64;

/** The blocks of memory that two parties use, and at least one of them changes. */
export class ContestedBlocks {
  /** By memory and block. `party` is unset once there are two. */
  readonly #uses = new Map<number, Map<number, { party?: number; isChanged: boolean }>>();

  add({ memory, offset, size, kind }: SeenAccess, party: number): void {
    if (!this.#uses.has(memory.id)) this.#uses.set(memory.id, new Map());
    const blocks = this.#uses.get(memory.id)!;
    for (let block = Math.floor(offset / BLOCK); block * BLOCK < offset + size; block++) {
      const use = blocks.get(block);
      if (!use) blocks.set(block, { party, isChanged: kind !== "load" });
      else {
        if (use.party !== party) use.party = undefined;
        use.isChanged ||= kind !== "load";
      }
    }
  }

  has({ memory, offset, size }: SeenAccess): boolean {
    const blocks = this.#uses.get(memory.id);
    for (let block = Math.floor(offset / BLOCK); block * BLOCK < offset + size; block++) {
      const use = blocks?.get(block);
      if (use?.isChanged && use.party === undefined) return true;
    }
    return false;
  }
}

/** Who made a thread, and at which moment. */
export type Births = ReadonlyMap<number, { readonly parent: number; readonly moment: number }>;

/**
 * Drops each access that conflicts with no other. What a parent does before it makes a thread is no
 * conflict with that thread. Two doubtful accesses are none either, but if they are nameless, they stay as asides.
 */
export function withoutUncontested(lines: readonly Line[], births: Births): Line[] {
  const precedes = ({ pid, moment }: Line, later: Line): boolean => {
    const birth = births.get(later.pid);
    return birth?.parent === pid && moment < birth.moment;
  };
  const accesses = lines.filter(({ kind }) => kind === "access");
  const [contested, doubtful] = [new Set<Line[]>(), new Set<Line[]>()];
  for (const ofMemory of Map.groupBy(accesses, ({ touch }) => touch!.object).values()) {
    const groups = [...Map.groupBy(ofMemory, keyOf).values()]
      .sort(([one], [other]) => one.touch!.start - other.touch!.start);
    groups.forEach((group, index) => {
      const one = group.at(-1)!;
      for (let next = index + 1; next < groups.length; next++) {
        const other = groups[next].at(-1)!;
        if (other.touch!.start >= one.touch!.end) break;
        if (!conflict(one.touch, other.touch) || precedes(one, other) || precedes(other, one)) {
          continue;
        }
        (one.doubt && other.doubt ? doubtful : contested).add(group).add(groups[next]);
      }
    });
  }
  const [kept, asides] = [contested, doubtful].map((groups) => new Set([...groups].flat()));
  return lines.flatMap((line) =>
    line.kind !== "access" || kept.has(line)
      ? line
      : asides.has(line) && line.doubt === "nameless"
      ? { ...line, kind: "aside" }
      : []
  );
}

/** Accesses with one key conflict with the same others, so the last can stand for them all. */
function keyOf({ pid, touch, doubt }: Line): string {
  const { start, end, changes, party } = touch!;
  return `${pid} ${party} ${start} ${end} ${changes} ${doubt}`;
}
