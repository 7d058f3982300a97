import { FrameList } from "../frame_list.ts";
import type { ReplacementPolicy } from "../policy.ts";
import { firstUnpinned } from "./fifo.ts";

/**
 * Least recently used: evicts the page whose last use is longest ago. It must hear of every access,
 * which no real MMU can afford. That is why `clock` exists.
 */
export function lru(): ReplacementPolicy {
  const byLastUse = new FrameList();
  return {
    onLoad: (frame) => byLastUse.push(frame),
    onReference: (frame) => byLastUse.moveToBack(frame),
    onFree: (frame) => byLastUse.remove(frame),
    pickVictim: (frames) => firstUnpinned(byLastUse, frames),
  };
}
