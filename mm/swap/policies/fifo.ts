import { NO_FRAME } from "../../frame_allocator.ts";
import type { ReplacementPolicy, ResidentFrames } from "../policy.ts";

/** First in, first out: evicts the page that has been in RAM longest, however much it is used. */
export function fifo(): ReplacementPolicy {
  return { pickVictim: (frames) => firstUnpinned(frames, frames) };
}

/** The first frame in a line that can be evicted. */
export function firstUnpinned(line: Iterable<number>, frames: ResidentFrames): number {
  for (const frame of line) if (!frames.isPinned(frame)) return frame;
  return NO_FRAME;
}
