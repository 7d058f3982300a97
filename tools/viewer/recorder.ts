// Watches a run, and makes the viewer's page of it.

import { type KernelEvent, type Report, signalName, type Snapshot } from "../../mod.ts";
import type { Step } from "./client/recording.ts";
import type { Change, Tables } from "./client/tables.ts";
import { clip } from "./clip.ts";
import { describeEvent } from "./describe_event.ts";
import { diffTables } from "./diff_tables.ts";
import { type Entry, History } from "./history.ts";
import { Landmarks } from "./landmarks.ts";
import { renderPage } from "./render_page.ts";
import { SnapshotBudget } from "./snapshot_budget.ts";
import { Tabulator } from "./tabulator.ts";

const MAX_OUTPUT = 100_000;

/** Records one run, in time proportional to its events and in bounded memory. */
export class PageRecorder {
  readonly #budget = new SnapshotBudget();
  readonly #tabulator = new Tabulator();
  readonly #landmarks = new Landmarks();
  readonly #history = new History();
  #state: Tables = new Map();
  #stateOf = 0;
  #eventCount = 0;

  /** Pass it as `MachineOptions.watcher`. */
  readonly watcher = (event: KernelEvent, inspect: () => Snapshot): void => {
    const number = ++this.#eventCount;
    let changes: Change[] = [];
    this.#budget.offer(event, () => {
      const snapshot = inspect();
      const state = this.#tabulator.tabulate(snapshot, event.process ?? event.pid);
      changes = diffTables(this.#state, state);
      this.#state = state;
      this.#stateOf = number;
      return this.#tabulator.cost(snapshot) + changes.length;
    });
    for (const landmark of this.#landmarks.note(event, number)) {
      this.#history.markLandmark(landmark);
    }
    this.#history.add({ number, event, changes, stateOf: this.#stateOf });
  };

  /** The whole HTML file. `explanation` is paragraphs of plain text. */
  page(run: { title: string; report: Report; explanation: string[] }): string {
    const { title, report, explanation } = run;
    const steps = this.#history.entries().map(toStep);
    const failures = new Set(this.#landmarks.failures(report));
    return renderPage({
      title,
      outcome: describeOutcome(report),
      succeeded: report.status === 0,
      explanation,
      stdout: clip(report.stdout, MAX_OUTPUT),
      stderr: clip(report.stderr, MAX_OUTPUT),
      eventCount: this.#eventCount,
      steps,
      failures: steps.flatMap(({ number }, index) => failures.has(number) ? [index] : []),
    });
  }
}

function toStep({ number, event, changes, stateOf }: Entry): Step {
  return {
    number,
    ...describeEvent(event),
    changes: changes.length > 0 ? changes : undefined,
    stateOf: stateOf === number ? undefined : stateOf,
  };
}

function describeOutcome({ outcome, status }: Report): string {
  if (outcome === "exited") return `exited with ${status}`;
  if (outcome === "killed") return `killed by ${signalName(status - 128)}`;
  return outcome === "step-limit" ? "stopped at the step limit" : outcome;
}
