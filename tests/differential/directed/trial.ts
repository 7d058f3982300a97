// Plays sequences on both kernels, and explains those on which they differ.

import { type Agreement, compare, type Mismatch, type Replayer } from "./compare.ts";
import { describe, shrink } from "./mismatch.ts";
import { Kernlet, Linux } from "./players.ts";
import type { Sequence, Transcript } from "./sequence.ts";

/** Rounds of replays before a difference counts, and before a cut that kept it is taken. */
const ROUNDS = 40;
const ROUNDS_WHILE_SHRINKING = 2;

/** What became of one sequence. */
export interface Result {
  verdict: Agreement | Mismatch;
  /** Linux's first transcript. */
  transcript: Transcript;
}

/** Both players. */
export class Trial {
  readonly #replay: Replayer = {
    linux: (sequence, schedules) => this.linux.play(schedules.map(() => sequence), schedules),
    kernlet: (sequence, seed) => this.kernlet.play(sequence, seed),
  };

  private constructor(private readonly linux: Linux, private readonly kernlet: Kernlet) {}

  /** Compiles both players for these sequences. */
  static async build(folder: string, sequences: Sequence[]): Promise<Trial> {
    return new Trial(await Linux.build(folder, sequences), await Kernlet.build(folder, sequences));
  }

  /** The result of each sequence, in order. */
  async *play(sequences: Sequence[], rounds = ROUNDS): AsyncGenerator<Result> {
    const playing = this.linux.play(sequences);
    const onKernlet = sequences.map((sequence) => this.kernlet.play(sequence));
    const onLinux = await playing;
    for (const [index, sequence] of sequences.entries()) {
      const first = { linux: onLinux[index], kernlet: onKernlet[index] };
      const verdict = await compare(sequence, first, this.#replay, rounds);
      yield { verdict, transcript: first.linux };
    }
  }

  /** The mismatch, shrunk. If shrinking was misled by a race, the whole sequence instead. */
  async explain(sequence: Sequence, mismatch: Mismatch): Promise<string> {
    const small = await shrink(
      { ...sequence, steps: sequence.steps.slice(0, mismatch.at + 1) },
      async (candidate) => !!await this.#mismatch(candidate, ROUNDS_WHILE_SHRINKING),
    );
    const confirmed = await this.#mismatch(small, ROUNDS);
    return confirmed ? describe(small, confirmed) : describe(sequence, mismatch);
  }

  async #mismatch(sequence: Sequence, rounds: number): Promise<Mismatch | undefined> {
    const [{ verdict }] = await Array.fromAsync(this.play([sequence], rounds));
    return typeof verdict === "string" ? undefined : verdict;
  }
}
