// A campaign as plain data. Functions cannot go to a worker, so it names a module to load them from.

import type { Reader } from "../../machine/host_input.ts";
import type { Program } from "../../machine/options.ts";
import { ExploreCampaign, type ExploreOptions } from "../explore.ts";
import { inputForEveryRun } from "../search_input.ts";
import type { RunOptions } from "../subject.ts";
import { SweepCampaign } from "../sweep.ts";
import { hostTime } from "../watchdog.ts";
import type { Campaign } from "./campaign.ts";
import { SharedInput } from "./shared_input.ts";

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
  /** For a worker: the memory of the campaign's `SharedInput`, if the input is read on demand. */
  readonly input?: SharedArrayBuffer;
}

/** What the main thread has besides. */
export interface CampaignHost {
  /** Ends the campaign early. It is heard in the middle of a run as well. */
  readonly shouldStop?: () => boolean;
  /** Makes the reader of standard input, which need not wait past a deadline, as `hostTime` has it. */
  readonly stdin?: (deadline: number) => Reader;
}

/** A program with the options of its machine. */
export interface Loaded {
  readonly program: Program;
  readonly options: RunOptions;
}

/** Loads the program and makes the campaign's clean run. */
export async function makeCampaign(
  spec: CampaignSpec,
  host: CampaignHost = {},
): Promise<{ campaign: Campaign<unknown>; input: SharedInput | undefined }> {
  const { kind, options, module, setup } = spec;
  const exports = await import(module);
  const loaded: Loaded = setup
    ? await exports.load(setup)
    : { program: exports.default, options: exports.options };
  const { start = hostTime() } = spec;
  const all = { ...loaded.options, ...options };
  const source = host.stdin?.(start + 1000 * (all.seconds ?? Infinity)) ?? all.stdin;
  const input = spec.input
    ? new SharedInput(spec.input)
    : typeof source === "function"
    ? SharedInput.from(source)
    : undefined;
  const shouldStop = host.shouldStop ?? all.shouldStop;
  all.shouldStop = (steps) => input?.isAbandoned || (shouldStop?.(steps) ?? false);
  if (input) all.stdin = inputForEveryRun(() => input.fetch());
  const campaign = kind === "sweep"
    ? new SweepCampaign(loaded.program, all)
    : new ExploreCampaign(loaded.program, all, start);
  return { campaign, input };
}
