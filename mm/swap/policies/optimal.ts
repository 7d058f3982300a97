import { NO_FRAME } from "../../frame_allocator.ts";
import type { Forecast } from "../forecast.ts";
import type { ReplacementPolicy } from "../policy.ts";
import { clock } from "./clock.ts";

/**
 * Belady's rule: evicts the page whose next use is furthest off. No policy has fewer faults. A real
 * kernel cannot know the future, but a run repeats, so a first run can write it down.
 *
 * @param now Counts the accesses so far.
 */
export function optimal(forecast: Forecast, now: () => number): ReplacementPolicy {
  return {
    onReference: (frame, frames) => forecast.confirm(frames.pageId(frame), now()),
    pickVictim(frames): number {
      let [victim, furthest, choices] = [NO_FRAME, -1, 0];
      for (const frame of frames) {
        if (frames.isPinned(frame)) continue;
        choices++;
        const next = forecast.nextUse(frames.pageId(frame), now());
        if (next > furthest) [victim, furthest] = [frame, next];
        if (next === Infinity) break;
      }
      forecast.relyOn(choices > 1 && furthest === now());
      return victim;
    },
  };
}

/** The policy of that first run. Any would do, since paging changes neither a program's accesses nor its schedule. */
export function rehearsal(forecast: Forecast, now: () => number): ReplacementPolicy {
  return { ...clock(), onReference: (frame, frames) => forecast.note(frames.pageId(frame), now()) };
}
