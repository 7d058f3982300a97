// Runs the cases of a program such as primitives.c, each with and without its race.

import { explainFinding, explore } from "kernlet";
import { assertEquals } from "../../support/assert.ts";
import { describeRaces } from "../../../lab/races/describe.ts";
import { RaceDetector } from "../../../lab/races/detector.ts";
import { explainRace } from "../../../lab/races/race.ts";
import { randomChooser, roundRobin } from "../../../kernel/scheduling/chooser.ts";
import { Runner } from "../../../machine/runner.ts";

/** A correct twin must be silent under every seed, and a racy one must be reported under some. */
export function checkTwins(
  binary: Uint8Array,
  { sysroot = undefined, except = [], seeds = [0, 1, 2] },
) {
  const runner = new Runner({ sysroot, maxSteps: 1_000_000 });
  const racesOf = (seed, ...args) => {
    const chooser = (tracer) => () => ({ ...seed ? randomChooser(seed) : roundRobin, tracer });
    const run = (tracer) => runner.run(binary, ["twins", ...args], { chooser: chooser(tracer) });
    const detector = new RaceDetector();
    assertEquals(run(detector).status, 0, `${args}`);
    return describeRaces(detector.sightings(), run);
  };
  const names = runner.run(binary, ["twins"]).stdout.trim().split("\n");
  const wrong = names.filter((name) => !except.includes(name)).flatMap((name) => [
    ...seeds.flatMap((seed) =>
      racesOf(seed, name).slice(0, 1).map((race) => `${name}, seed ${seed}: ${explainRace(race)}`)
    ),
    ...seeds.some((seed) => racesOf(seed, name, "racy").length > 0) ? [] : [`${name}: no race`],
  ]);
  if (wrong.length > 0) throw new Error(wrong.join("\n"));
  return names;
}

/** A search reaches the library's rare paths, which single runs seldom do. It must be silent too. */
export function checkSearches(binary: Uint8Array, sysroot, names: string[]) {
  for (const name of names) {
    const { finding } = explore(binary, { sysroot, argv: ["twins", name], races: true, runs: 20 });
    assertEquals(finding && explainFinding(finding).join("\n"), undefined, name);
  }
}
