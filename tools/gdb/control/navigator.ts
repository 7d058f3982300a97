// Finds the next stop, forwards or backwards, and takes the machine there.

import { compare, type Moment, type Point } from "../history/moment.ts";
import type { Journey, Timeline } from "../history/timeline.ts";
import type { Motion, Stop, Triggers } from "./triggers.ts";
import { Unheard } from "./unheard.ts";

/** Going backwards, the reasons for one stop come from several points. The weightiest is first here. */
const WEIGHTS: readonly Stop["kind"][] = ["watch", "exec", "signal", "breakpoint", "step"];

/** Carries out gdb's motions. */
export class Navigator {
  /** Set when gdb's user presses Ctrl-C. */
  isInterrupted = false;
  readonly unheard: Unheard = new Unheard();

  constructor(
    private readonly timeline: Timeline,
    private readonly triggers: Triggers,
    private readonly start: Moment,
  ) {}

  /** Moves the machine to its next stop. Gives every reason to stop there, the weightiest first. */
  *move(motion: Motion): Journey<Stop[]> {
    const { timeline, unheard } = this;
    // gdb may be making many short motions, of which none is long enough to be interrupted.
    if (this.isInterrupted && !motion.isAlone) return [this.#interrupt(timeline.here, motion)];
    const from = unheard.begin(motion, timeline.here);
    const stops = yield* motion.isBackward
      ? this.#backward(motion, from)
      : this.#forward(motion, from);
    unheard.end(timeline.here);
    return stops;
  }

  *#forward(motion: Motion, from: Moment): Journey<Stop[]> {
    const { timeline, triggers, unheard } = this;
    const { tid, steps } = motion;
    yield* timeline.goTo(from);
    if (timeline.here.report) return [{ kind: "end", tid, moment: from }];
    yield* timeline.settle();
    triggers.watchpoints.arm(timeline.kernel);
    let stops: Stop[] = [];
    yield {
      ...triggers.needs(),
      seesAll: (_, running) => steps && running === tid,
      endsAt: (point) => {
        unheard.pass(point);
        stops = triggers.forwardAt(point, motion, from).filter(unheard.isNews);
        if (point.report) stops.push({ kind: "end", tid, moment: point });
        else if (stops.length === 0 && this.isInterrupted) {
          stops.push(this.#interrupt(point, motion));
        }
        return stops.length > 0;
      },
    };
    return stops;
  }

  /** The last stop before a moment is in the undo log, or else is found by making the run up to there. */
  *#backward(motion: Motion, from: Moment): Journey<Stop[]> {
    const { timeline, triggers, unheard, start } = this;
    const { tid, steps } = motion;
    let stops: Stop[] = [];
    const consider = (point: Point, isLive: boolean): void => {
      unheard.pass(point);
      for (const stop of triggers.backwardAt(point, motion, isLive).filter(unheard.isNews)) {
        if (compare(stop.moment, from) >= 0 || compare(stop.moment, start) < 0) continue;
        const order = compare(stop.moment, stops[0]?.moment ?? stop.moment);
        if (order > 0) stops = [stop];
        else if (order === 0) stops.push(stop);
      }
    };
    triggers.watchpoints.arm(timeline.kernel);

    const { points } = timeline.log;
    if (compare(from, timeline.here) === 0) points.forEach((point) => consider(point, false));
    if (stops.length === 0 || compare(stops[0].moment, points[0]) < 0) {
      const epochs = [from.epoch, ...steps ? timeline.recentEpochs(tid) : []];
      stops = [];
      triggers.watchpoints.forgetBytes();
      yield {
        restarts: true,
        ...triggers.needs(),
        seesAll: (epoch) => epochs.includes(epoch),
        endsAt: (point) => {
          consider(point, true);
          return compare(point, from) >= 0 || this.isInterrupted;
        },
      };
      if (compare(timeline.here, from) < 0) return [this.#interrupt(timeline.here, motion)];
    }
    // A thread that has run no instruction yet has nowhere to step back to.
    if (stops.length === 0) stops = [{ kind: "start", tid, moment: steps ? from : start }];
    yield* timeline.goTo(stops[0].moment);
    return stops.sort((one, other) => WEIGHTS.indexOf(one.kind) - WEIGHTS.indexOf(other.kind));
  }

  #interrupt(point: Point, { tid, isAlone }: Motion): Stop {
    this.isInterrupted = false;
    return { kind: "interrupt", tid: isAlone ? tid : point.thread.tid, moment: point };
  }
}
