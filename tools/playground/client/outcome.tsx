// What a job has come to: its progress, a complaint, a search's verdict, and the viewer.

import type { VNode } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { counted } from "../../wording/counted.ts";
import { Viewer } from "../../viewer/client/viewer.tsx";
import type { Job, Progress, Search } from "../protocol.ts";
import type { Work } from "./use_job.ts";

const DOING = { run: "Running", sweep: "Sweeping", explore: "Exploring" };

interface OutcomeProps {
  work: Work;
  onOpen(recording: string): void;
}

/** Another job needs another `key`. */
export function Outcome({ work: { job, progress, result }, onOpen }: OutcomeProps): VNode {
  // A script can spoil what the worker sends. That must not take the editor with it.
  const [isBroken] = useErrorBoundary((error) => console.error(error));
  if (isBroken) return <pre class="problem" role="alert">the result cannot be shown</pre>;
  const { error, search, view, logged } = result;
  return (
    <>
      {search && <Verdict search={search} opened={job?.recording} onOpen={onOpen} />}
      {progress && <Meter job={job!} progress={progress} />}
      {error && <pre class="problem" role="alert">{error}</pre>}
      {logged && (
        <details class="card" open>
          <summary>What the script wrote to the console</summary>
          <pre class="long">{logged}</pre>
        </details>
      )}
      {view && <Viewer run={view} />}
    </>
  );
}

function Meter({ job, progress }: { job: Job; progress: Progress }): VNode {
  const { steps, runs, plannedRuns, loopLine } = progress;
  const count = runs > 0 ? counted(runs, "run") : counted(steps, "step");
  return (
    <div class="card meter">
      {plannedRuns ? <progress value={runs} max={plannedRuns} /> : <progress key="unknown" />}
      {job.recording ? "Opening the finding" : `${DOING[job.action]}: ${count}`}
      {loopLine && `, in the loop at line ${loopLine}`}
    </div>
  );
}

interface VerdictProps {
  search: Search;
  /** The recording in the viewer, unless it is the first. */
  opened: string | undefined;
  onOpen(recording: string): void;
}

function Verdict({ search: { findings, verdict, table }, opened, onOpen }: VerdictProps): VNode {
  const paragraphs = verdict.trimEnd().split(/\n(?! )/);
  // They would push a finding out of view.
  const folded = paragraphs.filter((text) => findings.length > 0 && text.startsWith("warning:"));
  return (
    <section class="card verdict" aria-label="Verdict">
      {findings.map(({ title, recording }) => (
        <button
          type="button"
          key={title}
          aria-pressed={recording === (opened ?? findings[0].recording)}
          onClick={() => onOpen(recording)}
        >
          {title}
        </button>
      ))}
      <pre>{paragraphs.filter((text) => !folded.includes(text)).join("\n").trim()}</pre>
      {folded.length > 0 && (
        <details>
          <summary>{counted(folded.length, "warning")}</summary>
          <pre class="long">{folded.join("\n")}</pre>
        </details>
      )}
      {table && (
        <details open={findings.length === 0}>
          <summary>Each fault point, and how its run ended</summary>
          <pre class="long table">{table}</pre>
        </details>
      )}
    </section>
  );
}
