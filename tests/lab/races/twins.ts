// Runs the cases of a program such as primitives.c, each with and without its race.

import { assertEquals } from "../../support/assert.ts";
import { describeRaces } from "../../../lab/races/describe.ts";
import { RaceDetector } from "../../../lab/races/detector.ts";
import { explainRace } from "../../../lab/races/race.ts";
import { randomChooser, roundRobin } from "../../../kernel/scheduling/chooser.ts";
import { Runner } from "../../../machine/runner.ts";

/** Correct twins must be silent, and racy ones must not be, whatever the seed. */
export function checkTwins(
  binary: Uint8Array,
  { sysroot = undefined, except = [], seeds = [0, 1, 2] },
) {
  const runner = new Runner({ sysroot, maxSteps: 1_000_000 });
  const names = runner.run(binary, ["twins"]).stdout.trim().split("\n");
  const wrong = [];
  for (const name of names.filter((name) => !except.includes(name))) {
    for (const argv of [["twins", name], ["twins", name, "racy"]]) {
      for (const seed of seeds) {
        const run = (tracer) =>
          runner.run(binary, argv, {
            chooser: () => ({ ...seed ? randomChooser(seed) : roundRobin, tracer }),
          });
        const detector = new RaceDetector();
        assertEquals(run(detector).status, 0, `${argv}`);
        const sightings = detector.sightings();
        if (sightings.length > 0 === argv.includes("racy")) continue;
        const [race] = describeRaces(sightings, run);
        wrong.push(`${name}, seed ${seed}: ${race ? explainRace(race) : "no race was found"}`);
        break;
      }
    }
  }
  if (wrong.length > 0) throw new Error(wrong.join("\n"));
  return names;
}
