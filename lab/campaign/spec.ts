// A campaign as plain data. Functions cannot go to a worker, so it names a module to load them from.

import type { Program } from "../../machine/options.ts";
import { ExploreCampaign, type ExploreOptions } from "../explore.ts";
import type { RunOptions } from "../subject.ts";
import { SweepCampaign } from "../sweep.ts";
import type { Campaign } from "./campaign.ts";

/** All that a thread needs to make its own copy of a campaign. */
export interface CampaignSpec {
  readonly kind: "sweep" | "explore";
  readonly options: ExploreOptions;
  /** The URL of a module: a script, which may export `options` too; or one that exports `load`. */
  readonly module: string;
  /** What `load` is called with. */
  readonly setup?: unknown;
  /** When the campaign began, as `hostTime` has it. By default, once the program is loaded. */
  readonly start?: number;
}

/** A program with the options of its machine. */
export interface Loaded {
  readonly program: Program;
  readonly options: RunOptions;
}

/** Loads the program and makes the campaign's clean run. */
export async function makeCampaign(
  { kind, options, module, setup, start }: CampaignSpec,
  shouldStop?: () => boolean,
): Promise<Campaign<unknown>> {
  const exports = await import(module);
  const loaded: Loaded = setup
    ? await exports.load(setup)
    : { program: exports.default, options: exports.options };
  const all = { ...loaded.options, ...options, ...shouldStop && { shouldStop } };
  return kind === "sweep"
    ? new SweepCampaign(loaded.program, all)
    : new ExploreCampaign(loaded.program, all, start);
}
