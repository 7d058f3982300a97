// Plays a family's random sequences on kernlet and on the host's Linux, and requires agreement.

import { assertEquals } from "@std/assert";
import { setting } from "../setting.ts";
import { Linux } from "./players.ts";
import type { Family } from "./sequence.ts";
import { Trial } from "./trial.ts";

const DEFAULT_COUNT = 200;
const COUNT = setting("DIFFERENTIAL_COUNT", DEFAULT_COUNT);
const FIRST_SEED = setting("DIFFERENTIAL_SEED", 1);
const BATCH = 50;

/** Fails on the first mismatch, and if the run did not meet what the family requires. */
export async function requireAgreement(folder: string, family: Family): Promise<void> {
  const abilities = await Linux.probe(folder);
  const sequences = Array.from({ length: COUNT }, (_, index) => {
    return family.generate(FIRST_SEED + index, abilities);
  });
  const trial = await Trial.build(folder, sequences);
  const agreements = new Map<string, number>();
  let missed = family.required(abilities);
  let [done, steps] = [0, 0];
  while (done < COUNT) {
    for await (const { verdict, transcript } of trial.play(sequences.slice(done, done + BATCH))) {
      if (typeof verdict !== "string") {
        throw new Error(
          `kernlet and Linux differ with DIFFERENTIAL_SEED=${FIRST_SEED + done} ` +
            `DIFFERENTIAL_COUNT=1\n${await trial.explain(sequences[done], verdict)}`,
        );
      }
      agreements.set(verdict, (agreements.get(verdict) ?? 0) + 1);
      missed = missed.filter((outcome) => !transcript.some((entry) => outcome.test(entry)));
      steps += transcript.filter((entry) => entry !== "skipped").length;
      done++;
    }
  }
  const ways = [...agreements].map(([way, count]) => `${count} ${way}`).join(", ");
  console.log(`${COUNT} sequences of ${steps} steps agree: ${ways}`);
  // A short run is for replaying one seed, and cannot meet everything.
  if (COUNT >= DEFAULT_COUNT) assertEquals(missed, [], "the sequences never met these outcomes");
}
