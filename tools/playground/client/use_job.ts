// The state of the page's latest job.

import { useRef, useState } from "preact/hooks";
import { counted } from "../../wording/counted.ts";
import type { Content } from "../content.ts";
import type { Job, Progress, Result } from "../protocol.ts";
import { startJob } from "./sandbox.ts";

/** A job, or a complaint that came before any. */
export interface Work {
  /** Tells it from those before. */
  readonly serial: number;
  readonly job?: Job;
  /** Set while it runs. */
  readonly progress?: Progress;
  readonly result: Result;
}

/** The latest job, and the ways to change that. Each of them ends a job that is running. */
export interface Jobs {
  readonly work: Work | undefined;
  /** @param kept What stays of the last result, as the list of findings does when one is opened. */
  start(job: Job, kept?: Result): void;
  stop(): void;
  /** Shows a complaint in place of a result; or, given none, nothing. */
  clear(error?: string): void;
}

/** A hook for the page's one job at a time. */
export function useJobs(content: Content): Jobs {
  const [work, setWork] = useState<Work>();
  const latest = useRef({ serial: 0, end: () => {} }).current;

  function start(job: Job, kept: Result = {}): void {
    latest.end();
    const base = { serial: ++latest.serial, job, result: kept };
    const onProgress = (progress: Progress): void => setWork({ ...base, progress });
    onProgress({ steps: 0, runs: 0 });
    latest.end = startJob(job, content, onProgress, (result) => {
      setWork({ ...base, result: { ...kept, ...result } });
    });
  }

  function stop(): void {
    latest.end();
    setWork((work) =>
      work?.progress
        ? {
          ...work,
          progress: undefined,
          result: { ...work.result, ...stopped(work.job!, work.progress) },
        }
        : work
    );
  }

  function clear(error?: string): void {
    latest.end();
    setWork(error ? { serial: ++latest.serial, result: { error } } : undefined);
  }

  return { work, start, stop, clear };
}

function stopped(
  { action, files, recording }: Job,
  { steps, runs, loopLine: line }: Progress,
): Result {
  if (recording) return { error: "stopped before the finding could be shown" };
  const where = line ? `, in the loop at ${files.name}:${line}` : "";
  const error = action !== "run"
    ? `stopped after about ${counted(runs, "run")}${where}; the search has no verdict`
    : line
    ? `stopped${where}`
    : `stopped after about ${
      counted(steps, "step")
    }; to step through a run that does not end, give it a step limit under More options`;
  return { error, marks: line ? [{ line, severity: "warning", message: error }] : [] };
}
