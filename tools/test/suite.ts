// Spreads tests over worker processes, and hands their results on in the order of the tests.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { serialize } from "node:v8";
import { NOT_RUN, type Plan, PLAN_FILE, resultOf, STOP_FILE } from "./protocol.ts";
import { type Finished, WorkerProcess } from "./worker_process.ts";

/** One use of `kernlet test`. Disposing of it ends its workers. */
export class Suite implements AsyncDisposable {
  readonly #plan: Plan;
  readonly #scratch = Deno.makeTempDirSync({ prefix: "kernlet-test-" });
  readonly #workers: WorkerProcess[] = [];
  /** The tests that have started and not ended, by their places in the suite. */
  readonly #running = new Map<number, string>();
  #started = 0;
  #isInterrupted = false;

  constructor(private readonly names: readonly string[], plan: Omit<Plan, "mark" | "commandPid">) {
    this.#plan = { ...plan, mark: crypto.randomUUID(), commandPid: Deno.pid };
    Deno.writeFileSync(join(this.#scratch, PLAN_FILE), serialize(this.#plan));
    // Not on disposal, since the command exits on the spot when nobody reads its output any more.
    addEventListener("unload", () => {
      // A compiler that has just been killed may still make one more file.
      rmSync(this.#scratch, { recursive: true, force: true, maxRetries: 3 });
    });
  }

  get isInterrupted(): boolean {
    return this.#isInterrupted;
  }

  /** How many tests have ended, and which are running, the oldest first. */
  get progress(): { ended: number; running: string[] } {
    return { ended: this.#started - this.#running.size, running: [...this.#running.values()] };
  }

  /** Runs the tests. `report` hears of every one, even if it never started. */
  async run(workerCount: number, report: (finished: Finished) => void): Promise<void> {
    const waiting = new Map<number, Finished>();
    let reported = 0;
    const work = async (slot: number): Promise<void> => {
      while (this.#started < this.names.length) {
        const place = this.#started++;
        this.#running.set(place, this.names[place]);
        waiting.set(place, await this.#runOne(this.names[place], slot));
        this.#running.delete(place);
        for (let next; (next = waiting.get(reported)); waiting.delete(reported++)) report(next);
      }
    };
    await Promise.all(Array.from({ length: workerCount }, (_, slot) => work(slot)));
  }

  /** Stops the tests that are running, and starts no more. */
  interrupt(): void {
    this.#isInterrupted = true;
    Deno.writeTextFileSync(join(this.#scratch, STOP_FILE), "");
    this.#workers.forEach((worker) => worker.interrupt());
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isInterrupted = true;
    await Promise.all(this.#workers.map((worker) => worker.end()));
  }

  async #runOne(name: string, slot: number): Promise<Finished> {
    if (this.#isInterrupted) {
      return { result: resultOf(name, "unfinished", NOT_RUN), hostOutput: "" };
    }
    if (!this.#workers[slot]?.isUsable) {
      this.#workers[slot] = new WorkerProcess(this.#plan, this.#scratch);
    }
    return await this.#workers[slot].run(name);
  }
}
