// Tells a failing run as a short story: the shared accesses and IPC calls around what went wrong.

import type { KernelEvent, Watcher } from "../kernel/report/events.ts";
import { describeEvent } from "../kernel/report/format_event.ts";
import type { SourceLocation } from "../kernel/traps/context.ts";

/** A story that is longer than this keeps only what is near a turning point. */
const SHORT = 20;
/** How many lines are near. */
const NEAR = 3;
const MAX_LINES = 40;
const MAX_CANDIDATES = 200_000;
const RECENT = 16;
const TELLING_CALLS = /^(sem|msg|futex|t?g?kill)/;
/** When one of these fails, it is often because another program has not come yet, or has left. */
const MEETING_CALLS = /^(shm|mq_open|connect)/;

/** One line of a story. */
export interface StoryLine {
  /** Who did it. */
  pid: number;
  /** What, in words. */
  what: string;
  /** Where in the source. */
  location?: SourceLocation;
  /** How many lines were left out before this one. */
  skipped: number;
}

interface Candidate {
  readonly index: number;
  readonly event: KernelEvent;
  readonly pid: number;
  what: string;
  /** Whether it is a turning point: a preemption, the step that follows one, or a fault. */
  turning: boolean;
}

/** @param rerun Makes the run again, with shared accesses among its events. It is called twice. */
export function tellStory(rerun: (watcher: Watcher) => void): StoryLine[] {
  const candidates = withoutUncontested(gather(rerun));
  const near = (index: number): boolean =>
    index >= candidates.length - NEAR ||
    candidates.slice(Math.max(0, index - NEAR + 1), index + NEAR + 1).some(({ turning }) =>
      turning
    );
  const kept = [...candidates.keys()].filter((index) => candidates.length <= SHORT || near(index))
    .slice(-MAX_LINES);

  // Finding a line is slow, so it is done in a second run, for the chosen events only.
  const lines = new Map(kept.map((place, order) => {
    const { index, pid, what } = candidates[place];
    const line: StoryLine = { pid, what, skipped: place - (kept[order - 1] ?? -1) - 1 };
    return [index, line];
  }));
  let index = 0;
  rerun((event, _inspect, locate) => {
    const line = lines.get(index++);
    const location = line && event.kind !== "switch" && locate();
    if (location) line.location = location;
  });
  return [...lines.values()];
}

function gather(rerun: (watcher: Watcher) => void): Candidate[] {
  const candidates: Candidate[] = [];
  /** What each process did lately, since another last did something new. */
  let recent = new Map<number, string[]>();
  const spinning = new Set<number>();
  const resumes = new Set<number>();
  let index = -1;
  rerun((event) => {
    index++;
    if (candidates.length >= MAX_CANDIDATES) return;
    if (event.kind === "switch") {
      const pid = event.preempted;
      if (pid === undefined || spinning.has(pid)) return;
      resumes.add(pid);
      candidates.push({
        index,
        event,
        pid,
        what: `is preempted by pid ${event.pid}`,
        turning: true,
      });
      return;
    }
    if (!isTelling(event)) return;
    const { pid } = event;
    const what = describeEvent(event);
    const own = recent.get(pid) ?? [];
    if (own.includes(what)) {
      const last = candidates.at(-1)!;
      if (last.pid === pid && !spinning.has(pid)) last.what += ", more than once";
      spinning.add(pid);
      return;
    }
    if (event.kind !== "access" || event.access !== "load") recent = new Map();
    recent.set(pid, [...own.slice(-RECENT), what]);
    spinning.delete(pid);
    candidates.push({
      index,
      event,
      pid,
      what,
      turning: resumes.delete(pid) || event.kind === "injection",
    });
  });
  return candidates;
}

function isTelling(event: KernelEvent): boolean {
  if (event.kind === "syscall") {
    const { name, result, injected } = event;
    const hasFailed = typeof result === "number" && result < 0;
    return !injected && (TELLING_CALLS.test(name) || (hasFailed && MEETING_CALLS.test(name)));
  }
  if (event.kind === "blocked") return TELLING_CALLS.test(event.name);
  if (event.kind === "exit") return event.waitStatus !== 0;
  return event.kind === "access" || event.kind === "injection";
}

/** An access matters only if another process uses the same place. */
function withoutUncontested(candidates: Candidate[]): Candidate[] {
  const placeOf = ({ event }: Candidate): string => event.kind === "access" ? event.place : "";
  const contested = new Set(
    [...Map.groupBy(candidates, placeOf)]
      .filter(([place, uses]) => place === "" || uses.some(({ pid }) => pid !== uses[0].pid))
      .map(([place]) => place),
  );
  return candidates.filter((candidate) => candidate.turning || contested.has(placeOf(candidate)));
}
