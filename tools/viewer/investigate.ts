// Finds out why a run failed, by making it again: for its story, for its data races, and once more
// to watch it and see which event each of those tells of.

import { nameOfPlace } from "../../kernel/report/access.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import { tellFailure } from "../../lab/finding.ts";
import { racesIn } from "../../lab/races/find_races.ts";
import type { Repeat } from "../../lab/repeat.ts";
import {
  type Happening,
  type Hearer,
  hearRun,
  type SeenAccess,
} from "../../lab/story/happenings.ts";
import { explainRace, type Failure, type KernelEvent, type Report } from "../../mod.ts";
import type { Evidence } from "./compose/compose.ts";
import { Recorder } from "./record/recorder.ts";
import type { Setting } from "./setting.ts";

/** The most races that a page shows. */
const MAX_RACES = 20;

/** What to find out about a run. */
export interface Inquiry {
  readonly report: Report;
  /** Paragraphs of plain text. Each race that is found gets one more. */
  readonly explanation: readonly string[];
  /** Set if the run is to be told as a story. */
  readonly story?: { readonly heading: string; readonly failure: Failure };
  readonly seeksRaces: boolean;
}

/** Makes the run up to six more times. The report in the result is that of the last. */
export function investigate(
  repeat: Repeat,
  inquiry: Inquiry,
  setting: Setting,
): Omit<Evidence, "options"> {
  const { story, explanation, seeksRaces } = inquiry;
  const telling = story && tellFailure(repeat, inquiry.report, story.failure);
  const timed = seeksRaces ? racesIn(repeat, setting.ignoreRaces).slice(0, MAX_RACES) : [];
  const unknown = (key: number): [number, number | undefined] => [key, undefined];
  const byMoment = new Map(telling?.lines.map(({ moment }) => unknown(moment)));
  const byTime = new Map(timed.flatMap(({ times }) => times.map(unknown)));

  const marker = new Marker();
  const hear: Hearer = (happening, task, moment) => {
    const time = happening.kind === "access" ? happening.time ?? 0 : 0;
    if (!byMoment.has(moment) && !byTime.has(time)) return;
    const event = marker.mark(happening, task);
    if (byMoment.has(moment)) byMoment.set(moment, event);
    if (byTime.has(time)) byTime.set(time, event);
  };
  const { recorder, watcher } = marker;
  const report = hearRun(repeat, hear, {
    watcher,
    observer: recorder.observer,
    traceAccesses: true,
  });
  const races = new Map(timed.map(({ race, times }) => [
    explainRace(race, setting.shortenPath),
    times.map((time) => byTime.get(time)),
  ]));
  return {
    report,
    track: recorder.finish(report),
    explanation: [...new Set([...explanation, ...races.keys()])],
    story: telling && { heading: story.heading, telling, events: byMoment },
    races,
    failsByRace: story?.failure.kind === "race",
  };
}

/** Records a run, and finds the event of a happening. */
class Marker {
  readonly recorder: Recorder = new Recorder();
  /** An event that was made up here, and that the kernel may yet tell of too. */
  #madeUp: KernelEvent & { kind: "access" } | undefined;

  readonly watcher = (event: KernelEvent): void => {
    const madeUp = this.#madeUp;
    this.#madeUp = undefined;
    const isSame = event.kind === "access" && event.pid === madeUp?.pid &&
      event.address === madeUp.address;
    if (!isSame) this.recorder.watcher(event);
  };

  /** Has the recorder keep that event, and gives its number. */
  mark(happening: Happening, task: Task): number {
    const access = happening.kind === "access" ? happening.access : undefined;
    // A delay is heard of before the timer fires, and the kernel's copy before its call ends.
    if (happening.kind === "delay" || access?.by === "kernel") return this.recorder.markNext();
    // A binary's access is heard of before its event, and one inside the C library has none.
    if (access?.pc) this.recorder.watcher(this.#madeUp = eventOf(access, task));
    return this.recorder.markLatest();
  }
}

function eventOf(access: SeenAccess, task: Task): KernelEvent & { kind: "access" } {
  const { kind, address, size } = access;
  return {
    kind: "access",
    pid: task.tid,
    ...task.tid !== task.pid && { process: task.pid },
    access: kind,
    address,
    size,
    place: nameOfPlace(task, address),
  };
}
