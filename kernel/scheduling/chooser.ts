// The one door that every choice goes through. Given the same answers, a run repeats exactly.

import type { Injection } from "../inject/injection.ts";
import type { Process } from "../process/process.ts";
import { seededRandom } from "../random.ts";
import type { MemoryStep, Word } from "../traps/context.ts";

/** A syscall that has ended. */
export interface CallStep {
  readonly kind: "call";
  readonly number: number;
  readonly words: readonly Word[];
  readonly result: number;
}

/** Something that a process has just done. */
export type Step = CallStep | MemoryStep;

/** Decides who runs next, and what goes wrong. */
export interface Chooser {
  /** Whether each access to shared memory is a preemption point. Syscalls always are. */
  readonly eager: boolean;
  /**
   * Asked at each preemption point where there is a choice.
   *
   * @param ready The runnable processes other than `current`, longest waiting first. Never empty.
   * @param current The process that ran last, if it can go on.
   * @param turnOver Whether `current` has used up its turn.
   */
  chooseProcess(
    ready: readonly Process[],
    current: Process | undefined,
    turnOver: boolean,
  ): Process;
  /** Whether to jump to the next timer although someone could run. Asked while one is set. */
  skipsTime?(ready: readonly Process[], current: Process | undefined): boolean;
  /** What to do to a syscall that is about to start. */
  chooseInjections?(process: Process, number: number, words: readonly Word[]): Injection[];
  /** Whether the allocation of a frame fails. */
  failsFrame?(process: Process): boolean;
  /** Hears of each syscall and each access to shared memory. Hearing changes nothing. */
  observe?(process: Process, step: Step): void;
  /** Whether `observe` hears of a script's private accesses too. */
  readonly observesAll?: boolean;
}

/** Each process runs until it blocks or its turn is over. */
export const roundRobin: Chooser = {
  eager: false,
  chooseProcess: (ready, current, turnOver) => current && !turnOver ? current : ready[0],
};

/** Picks evenly among the runnable processes at every preemption point. */
export function randomChooser(seed: number): Chooser {
  const random = seededRandom(seed);
  return {
    eager: true,
    chooseProcess: (ready, current) =>
      ready[random() % (ready.length + (current ? 1 : 0))] ?? current,
  };
}
