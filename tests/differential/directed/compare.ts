// Decides whether kernlet agrees with Linux on a sequence, in which Linux may have free choices.

import type { Sequence, Transcript } from "./sequence.ts";

/** Plays a sequence again, each time under another schedule. */
export interface Replayer {
  linux(sequence: Sequence, schedules: number[]): Promise<Transcript[]>;
  kernlet(sequence: Sequence, seed: number): Transcript;
}

/** How a sequence came to agree, from the strongest to the weakest. */
export type Agreement = "at once" | "with a replay on Linux" | "under another schedule";

/** The two transcripts that came closest, and the step at which they part. */
export interface Mismatch {
  linux: Transcript;
  kernlet: Transcript;
  at: number;
}

const REPLAYS_A_ROUND = 3;

/** The first step at which two transcripts differ, or Infinity. */
export function firstDifference(a: Transcript, b: Transcript): number {
  const at = (a.length > b.length ? a : b).findIndex((_, index) => a[index] !== b[index]);
  return at === -1 ? Infinity : at;
}

function closest(onLinux: Transcript[], onKernlet: Transcript[]): Mismatch {
  return onLinux
    .flatMap((linux) => onKernlet.map((kernlet) => ({ linux, kernlet })))
    .map((pair) => ({ ...pair, at: firstDifference(pair.linux, pair.kernlet) }))
    .reduce((best, pair) => pair.at > best.at ? pair : best);
}

/**
 * Whether the difference can be a race: it is in what a thread did that was not playing the step.
 * A thread that plays alone must give Linux's answer under any schedule, not just under some.
 */
function mayBeRace({ linux, kernlet, at }: Mismatch): boolean {
  const [a, b] = [linux, kernlet].map((transcript) => transcript[at]?.split("\n") ?? []);
  if (a[0] !== b[0]) return false;
  const player = a[0].split(":")[0];
  return [...new Set(a).symmetricDifference(new Set(b))].some((line) => {
    const [thread, verb] = line.trim().split(" ");
    return thread !== player && verb !== "is";
  });
}

/**
 * Compares whole transcripts. If they differ, Linux replays the sequence to see if it can do what
 * kernlet did. Where threads raced, kernlet replays it too, and the two sets of outcomes must meet.
 */
export async function compare(
  sequence: Sequence,
  first: { linux: Transcript; kernlet: Transcript },
  replay: Replayer,
  rounds: number,
): Promise<Agreement | Mismatch> {
  const [onLinux, onKernlet] = [[first.linux], [first.kernlet]];
  let best = closest(onLinux, onKernlet);
  if (best.at === Infinity) return "at once";
  for (let round = 0; round < rounds; round++) {
    const schedules = Array.from({ length: REPLAYS_A_ROUND }, (_, index) => onLinux.length + index);
    onLinux.push(...await replay.linux(sequence, schedules));
    best = closest(onLinux, [first.kernlet]);
    if (best.at === Infinity) return "with a replay on Linux";
    if (!mayBeRace(best)) continue;
    onKernlet.push(...schedules.map((seed) => replay.kernlet(sequence, seed)));
    best = closest(onLinux, onKernlet);
    if (best.at === Infinity) return "under another schedule";
  }
  return best;
}
