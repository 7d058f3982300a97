// `sweep` and `explore` on all cores, for a script in a file.

import { UsageError } from "../kernel/usage_error.ts";
import { runInWorkers, type WorkerOptions } from "./campaign/workers.ts";
import type { Exploration, ExploreOptions } from "./explore.ts";
import type { SweepOptions } from "./sweep.ts";
import type { Sweep } from "./sweep/result.ts";

/**
 * `explore` with workers, for the default export of the module at `script`. Options that hold
 * functions, but for `stdin`, cannot go to a worker: that module may export those as `options`.
 */
export function exploreInParallel(
  script: URL,
  options: ExploreOptions & WorkerOptions = {},
): Promise<Exploration> {
  return startCampaign("explore", script, options);
}

/** `sweep` with workers. See `exploreInParallel`. */
export function sweepInParallel(
  script: URL,
  options: SweepOptions & WorkerOptions = {},
): Promise<Sweep> {
  return startCampaign("sweep", script, options);
}

async function startCampaign<Result>(
  kind: "sweep" | "explore",
  script: URL,
  { workers, signal, onProgress, ...options }: ExploreOptions & WorkerOptions,
): Promise<Result> {
  const { stdin } = options;
  const host = typeof stdin === "function" ? { stdin: () => stdin } : undefined;
  if (host) delete options.stdin;
  try {
    structuredClone(options);
  } catch {
    throw new UsageError(
      `functions cannot go to a worker; export them as "options" from ${script}`,
    );
  }
  return await runInWorkers({ kind, options, module: String(script) }, {
    workers,
    signal,
    onProgress,
  }, host);
}
