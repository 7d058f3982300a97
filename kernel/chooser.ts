// The one door that every choice goes through. Given the same answers, a run repeats exactly.

import type { Process } from "./process.ts";

/** Decides who runs next. It is asked at each preemption point where there is a choice. */
export interface Chooser {
  /**
   * @param ready The runnable processes other than `current`, longest waiting first. Never empty.
   * @param current The process that ran last, if it can go on.
   * @param turnOver Whether `current` has used up its turn.
   */
  chooseProcess(
    ready: readonly Process[],
    current: Process | undefined,
    turnOver: boolean,
  ): Process;
}

/** Each process runs until it blocks or its turn is over. */
export const roundRobin: Chooser = {
  chooseProcess: (ready, current, turnOver) => current && !turnOver ? current : ready[0],
};

/** Picks evenly among the runnable processes at every preemption point. */
export function randomChooser(seed: number): Chooser {
  let state = seed;
  return {
    chooseProcess(ready: readonly Process[], current: Process | undefined): Process {
      // A Weyl sequence through a 32-bit hash, so that neighbouring seeds share nothing.
      state = (state + 0x9e3779b9) | 0;
      let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
      bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
      const index = ((bits ^ (bits >>> 16)) >>> 0) % (ready.length + (current ? 1 : 0));
      return ready[index] ?? current;
    },
  };
}
