import { type Companion, type Death, explain } from "../../mod.ts";
import { shortenPaths } from "./paths.ts";

/** What `explain` says of some of a run's deaths and companions, apart from the rest of its report. */
export function explainDeaths(deaths: Death[], companions?: Companion[]): string[] {
  const nothingElse = { stdout: "", stderr: "", steps: 0, blocked: [], leftovers: [] };
  return explain(
    { outcome: "exited", status: 0, deaths, companions, ...nothingElse },
    shortenPaths,
  );
}
