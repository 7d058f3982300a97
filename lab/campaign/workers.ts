// Runs a campaign on several cores. Each worker loads the program for itself and makes its own
// copy of the campaign; this thread hands out the jobs and counts the results in order.

import { requireRange, UsageError } from "../../kernel/usage_error.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { IS_BUNDLED, ownUrl } from "../../userland/script/own_url.ts";
import type { Agenda, Entry } from "./agenda.ts";
import type { Batch } from "./batch.ts";
import { advance, type Campaign, SLICE } from "./campaign.ts";
import { type CampaignHost, type CampaignSpec, makeCampaign } from "./spec.ts";

/**
 * Unless workers are asked for, a campaign that ends sooner than this, in milliseconds, starts none.
 * Each has to warm up, so a short campaign gets more done without them.
 */
const WORKER_DELAY = 2500;
/** A worker has a job waiting while its last result is on its way. */
const JOBS_IN_FLIGHT = 3;
/** How long to wait for a result before looking whether the campaign must end, in milliseconds. */
const MAX_WAIT = 100;
/** The most workers that can be asked for. */
export const MAX_WORKERS = 256;

/** How a campaign is spread over cores, followed and stopped. */
export interface WorkerOptions {
  /** How many cores to use. The default is all. The result does not depend on it. */
  workers?: number;
  /** Ends the campaign early, with what it has. */
  signal?: AbortSignal;
  /** Hears now and then of the runs made, and of the most that there will be. */
  onProgress?: (runs: number, plannedRuns: number) => void;
}

/** What a worker sends back: that it is ready, a job's result, or an error. */
export type Reply = "ready" | Batch | { error: { name: string; message: string } };

/** Runs a campaign to its end. */
export async function runInWorkers<Result>(
  spec: CampaignSpec,
  options: WorkerOptions,
  host: CampaignHost = {},
): Promise<Result> {
  const { workers = navigator.hardwareConcurrency, signal, onProgress } = options;
  requireRange("the number of workers", workers, 1, MAX_WORKERS);
  const made = await makeCampaign(spec, host);
  const [campaign, input] = [made.campaign as Campaign<Result>, made.input];
  const pool = new Pool();
  const workersStart = performance.now() + (options.workers ? 0 : WORKER_DELAY);
  const stages = campaign.stages();
  const mustEnd = (): boolean => (signal?.aborted || host.shouldStop?.()) ?? false;
  let runs = 0;
  let pausedAt = performance.now();
  try {
    for (let stage = stages.next(false);; stage = stages.next(mustEnd())) {
      if (stage.done) return stage.value;
      const agenda = stage.value;
      while (!agenda.isOver && !mustEnd()) {
        // A bundle has no file from which to start a worker.
        if (!IS_BUNDLED && workers > 1 && performance.now() > workersStart) {
          pool.grow(workers, { ...spec, start: campaign.start, input: input?.buffer });
        }
        input?.serve();
        if (pool.isReady) await pool.work(agenda);
        else advance(campaign, agenda);
        onProgress?.(runs + agenda.endings.length, campaign.plannedRuns);
        if (pool.isReady || performance.now() < pausedAt + SLICE) continue;
        // Events, such as an abort or a worker's being ready, need a moment.
        await new Promise((resume) => setTimeout(resume));
        pausedAt = performance.now();
      }
      runs += agenda.endings.length;
    }
  } finally {
    pool.dismiss();
  }
}

interface Member {
  readonly worker: Worker;
  ready: boolean;
  /** Its jobs, oldest first. */
  readonly jobs: { agenda: Agenda; entry: Entry }[];
}

class Pool {
  readonly #members: Member[] = [];
  readonly #results: { agenda: Agenda; entry: Entry; result: Batch | Error }[] = [];
  #broken: Error | undefined;
  #wake: (() => void) | undefined;

  get isReady(): boolean {
    return this.#broken !== undefined || this.#members.some(({ ready }) => ready);
  }

  grow(count: number, spec: CampaignSpec): void {
    while (this.#members.length < count) {
      const worker = new Worker(ownUrl("lab/campaign/worker.ts"), { type: "module" });
      const member: Member = { worker, ready: false, jobs: [] };
      this.#members.push(member);
      worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#receive(member, data);
      worker.onerror = (event) => {
        event.preventDefault();
        this.#broken = new Error(`a worker failed: ${event.message}`);
        this.#wake?.();
      };
      worker.postMessage(spec);
    }
  }

  /** Hands out what jobs it can, and takes in the results of a moment. */
  async work(agenda: Agenda): Promise<void> {
    for (let depth = 0; depth < JOBS_IN_FLIGHT; depth++) {
      for (const { worker, ready, jobs } of this.#members) {
        const entry = ready && jobs.length <= depth && agenda.take();
        if (!entry) continue;
        jobs.push({ agenda, entry });
        worker.postMessage({ job: entry.job });
      }
    }
    if (!this.#broken && this.#results.length === 0) {
      const { promise, resolve } = Promise.withResolvers<void>();
      const timer = setTimeout(this.#wake = resolve, MAX_WAIT);
      await promise;
      clearTimeout(timer);
    }
    if (this.#broken) throw this.#broken;
    for (const done of this.#results.splice(0)) {
      if (done.agenda === agenda) agenda.finish(done.entry, done.result);
    }
  }

  dismiss(): void {
    for (const { worker } of this.#members) worker.terminate();
  }

  #receive(member: Member, reply: Reply): void {
    if (reply === "ready") member.ready = true;
    else {
      const result = "error" in reply ? revive(reply.error) : reply;
      const job = member.jobs.shift();
      if (job) this.#results.push({ ...job, result });
      else this.#broken = result as Error;
    }
    this.#wake?.();
  }
}

/** An error loses its class on the way from a worker. */
function revive({ name, message }: { name: string; message: string }): Error {
  if (name === "KernelPanic") return new KernelPanic(message);
  return name === "UsageError" ? new UsageError(message) : new Error(`${name}: ${message}`);
}
