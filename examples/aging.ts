// A module that brings its own replacement policy: aging, which comes close to LRU with only the A bits.
//
//   kernlet run --module examples/aging.ts --resident 16 --stats my.c
//   kernlet paging --module examples/aging.ts references

import type { ModuleParts, ResidentFrames } from "kernlet";

const NEWEST = 0x80;

/** Each page has a byte of history: its A bit at each of the last eight page faults, the latest on the left. */
export default function (): ModuleParts {
  const history = new Map<number, number>();
  let faults = 0;

  /** Shifts every history by the faults since the last time. A real kernel does that at each tick of its timer. */
  function age(frames: ResidentFrames): void {
    for (const frame of frames) {
      history.set(frame, history.get(frame)! >> faults | (frames.isAccessed(frame) ? NEWEST : 0));
      frames.clearAccessed(frame);
    }
    faults = 0;
  }

  return {
    onPageFault: () => faults = Math.min(faults + 1, 8),
    replacement: {
      onLoad: (frame) => history.set(frame, 0),
      onFree: (frame) => history.delete(frame),
      pickVictim(frames): number {
        age(frames);
        // Of two pages with one history the clean one goes, since it need not be written.
        const worth = (frame: number): number =>
          2 * history.get(frame)! + Number(frames.isDirty(frame));
        return [...frames].filter((frame) => !frames.isPinned(frame))
          .reduce((victim, frame) => worth(frame) < worth(victim) ? frame : victim);
      },
    },
  };
}
