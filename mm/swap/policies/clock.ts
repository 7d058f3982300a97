import { FrameList } from "../frame_list.ts";
import type { ReplacementPolicy } from "../policy.ts";

/**
 * Second chance: a hand goes round the pages, clears the A bit of each that has it, and evicts the
 * first that has not. So a page stays if it is used again before the hand is back.
 */
export function clock(): ReplacementPolicy {
  // The hand points at the front, so a new page starts just behind it.
  const circle = new FrameList();
  return {
    onLoad: (frame) => circle.push(frame),
    onFree: (frame) => circle.remove(frame),
    pickVictim(frames): number {
      for (;; circle.moveToBack(circle.first)) {
        const frame = circle.first;
        if (frames.isPinned(frame)) continue;
        if (!frames.isAccessed(frame)) return frame;
        frames.clearAccessed(frame);
      }
    },
  };
}
