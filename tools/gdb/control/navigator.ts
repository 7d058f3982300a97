// Finds the next stop, forwards or backwards, and takes the machine there.

import { compare, type Moment, type Point } from "../history/moment.ts";
import type { Journey, Timeline } from "../history/timeline.ts";
import type { Motion, Stop, Triggers } from "./triggers.ts";

/** A stretch in which other threads have run while gdb would hear of only one. */
interface Unheard {
  readonly tid: number;
  readonly isBackward: boolean;
  readonly from: Moment;
  readonly to: Moment;
}

/** Carries out gdb's motions. */
export class Navigator {
  /** Set when gdb's user presses Ctrl-C. */
  isInterrupted = false;
  /** The next motion that goes the same way looks at this again, so that no stop is lost. */
  #unheard: Unheard | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly triggers: Triggers,
    private readonly start: Moment,
  ) {}

  /** Moves the machine to its next stop. Gives every reason to stop there, the weightiest first. */
  *move(motion: Motion): Journey<Stop[]> {
    const { isBackward, isAlone } = motion;
    const unheard = !isAlone && this.#unheard?.isBackward === isBackward
      ? this.#unheard
      : undefined;
    this.#unheard = undefined;
    const isNews = ({ tid, moment }: Stop): boolean =>
      isAlone
        ? tid === motion.tid
        : tid !== unheard?.tid || compare(moment, unheard.to) * (isBackward ? -1 : 1) > 0;
    const stops = yield* isBackward
      ? this.#backward(motion, unheard?.from ?? this.timeline.here, isNews)
      : this.#forward(motion, unheard?.from ?? this.timeline.here, isNews);
    this.isInterrupted = false;
    return stops;
  }

  /** What has been changed by hand cannot be looked at again. */
  forgetUnheard(): void {
    this.#unheard = undefined;
  }

  *#forward(motion: Motion, from: Moment, isNews: (stop: Stop) => boolean): Journey<Stop[]> {
    const { timeline, triggers } = this;
    const { tid, steps, isAlone } = motion;
    yield* timeline.goTo(from);
    if (timeline.here.report) return [{ kind: "end", tid, moment: from }];
    yield* timeline.settle();
    for (const watchpoint of triggers.watchpoints.active) watchpoint.arm(timeline.kernel);
    let stops: Stop[] = [];
    let haveOthersRun = false;
    yield {
      ...triggers.needs(),
      seesAll: (_, running) => steps && running === tid,
      endsAt: (point) => {
        haveOthersRun ||= point.thread.tid !== tid;
        stops = triggers.forwardAt(point, motion).filter(isNews);
        if (point.report) stops.push({ kind: "end", tid, moment: point });
        else if (stops.length === 0 && this.isInterrupted) stops.push(interruptAt(point, motion));
        return stops.length > 0;
      },
    };
    if (isAlone && haveOthersRun) {
      this.#unheard = { tid, isBackward: false, from, to: timeline.here };
    }
    return stops;
  }

  /** The last stop before a moment can only be known by making the run up to that moment. */
  *#backward(motion: Motion, from: Moment, isNews: (stop: Stop) => boolean): Journey<Stop[]> {
    const { timeline, triggers, start } = this;
    const { tid, steps, isAlone } = motion;
    let stops: Stop[] = [];
    const consider = (point: Point, isLive: boolean): void => {
      for (const stop of triggers.backwardAt(point, motion, isLive)) {
        if (compare(stop.moment, from) >= 0 || compare(stop.moment, start) < 0 || !isNews(stop)) {
          continue;
        }
        const order = compare(stop.moment, stops[0]?.moment ?? stop.moment);
        if (order > 0) stops = [stop];
        else if (order === 0) stops.push(stop);
      }
    };
    for (const watchpoint of triggers.watchpoints.active) watchpoint.arm(timeline.kernel);

    const { points } = timeline.log;
    if (compare(from, timeline.here) === 0) points.forEach((point) => consider(point, false));
    if (stops.length === 0 || compare(stops[0].moment, points[0]) < 0) {
      const epochs = [from.epoch, ...steps ? timeline.recentEpochs(tid) : []];
      let lastOfOthers: Moment = start;
      stops = [];
      yield {
        restarts: true,
        ...triggers.needs(),
        seesAll: (epoch) => epochs.includes(epoch),
        endsAt: (point) => {
          consider(point, true);
          if (point.thread.tid !== tid) lastOfOthers = point;
          return compare(point, from) >= 0 || this.isInterrupted;
        },
      };
      if (compare(timeline.here, from) < 0) return [interruptAt(timeline.here, motion)];
      const to = stops[0]?.moment;
      if (isAlone && to && compare(lastOfOthers, to) > 0) {
        this.#unheard = { tid, isBackward: true, from, to };
      }
    }
    // A thread that has run no instruction yet has nowhere to step back to.
    if (stops.length === 0) stops = [{ kind: "start", tid, moment: steps ? from : start }];
    yield* timeline.goTo(stops[0].moment);
    return stops.sort((one, other) => WEIGHTS.indexOf(one.kind) - WEIGHTS.indexOf(other.kind));
  }
}

/** Going backwards, the reasons for one stop come from several points. */
const WEIGHTS: readonly Stop["kind"][] = ["watch", "exec", "signal", "breakpoint", "step"];

function interruptAt(point: Point, { tid, isAlone }: Motion): Stop {
  return { kind: "interrupt", tid: isAlone ? tid : point.thread.tid, moment: point };
}
