import type { ReplacementPolicy } from "../policy.ts";

/** Evicts any page, by a draw. It knows nothing, and so has no pattern that is its worst. */
export function random(draw: () => number): ReplacementPolicy {
  const all: number[] = [];
  const placeOf: number[] = [];
  return {
    onLoad: (frame) => placeOf[frame] = all.push(frame) - 1,
    onFree(frame): void {
      const last = all.pop()!;
      if (last !== frame) all[placeOf[last] = placeOf[frame]] = last;
    },
    pickVictim(frames): number {
      for (;;) {
        const frame = all[draw() % all.length];
        if (!frames.isPinned(frame)) return frame;
      }
    },
  };
}
