// What stops the machine: the reasons that a point may have, on the way forwards or backwards.

import type { SignalInfo } from "../../../kernel/signals/signal_info.ts";
import { compare, type Moment, type Point } from "../history/moment.ts";
import type { Leg } from "../history/timeline.ts";
import { hartOf } from "../machine_view.ts";
import { gdbSignal } from "../protocol/signal_numbers.ts";
import type { Programs } from "./programs.ts";
import { type Watchpoint, Watchpoints } from "./watchpoints.ts";

/** How gdb asks for the machine to run. */
export interface Motion {
  readonly isBackward: boolean;
  /** The thread that is selected in gdb. */
  readonly tid: number;
  /** Whether to stop after one instruction of that thread. */
  readonly steps: boolean;
  /** Whether gdb wants that thread to run alone, and will hear of no other. */
  readonly isAlone: boolean;
  /** The signal that gdb wants the thread to take, by gdb's number; 0 for none. */
  readonly signal: number;
}

/** A reason to stop, with the thread that it concerns and the moment to stop at. */
export type Stop =
  & { readonly tid: number; readonly moment: Moment }
  & (
    | {
      readonly kind: "breakpoint" | "step" | "interrupt" | "exec" | "thread end" | "start" | "end";
    }
    | { readonly kind: "signal"; readonly info: SignalInfo }
    /** `pc` is the instruction that made the access, or the call. */
    | { readonly kind: "watch"; readonly watchpoint: Watchpoint; readonly pc: number }
  );

/** The breakpoints, watchpoints and signals that gdb wants to stop at. */
export class Triggers {
  readonly breakpoints: Set<number> = new Set();
  readonly watchpoints: Watchpoints = new Watchpoints();
  /** The signals that it does not, by its own numbers. */
  passedSignals: ReadonlySet<number> = new Set();

  constructor(private readonly programs: Programs) {}

  /** What a leg must ask for, so that there is a point wherever one of them may be set off. */
  needs(): Pick<Leg, "breakpoints" | "guards"> {
    const { active } = this.watchpoints;
    return {
      breakpoints: new Set(this.breakpoints),
      guards: active.length > 0
        ? (access) => active.some((one) => one.covers(access, false))
        : undefined,
    };
  }

  /** The reasons to stop at a point, for a machine that runs forwards from a moment. The weightiest comes first. */
  forwardAt(point: Point, { tid: selected, steps, isAlone }: Motion, from: Moment): Stop[] {
    const { thread, thread: { tid }, pc, movedFrom } = point;
    const stops = this.#eitherWay(point, point, true);
    const hasStepped = tid === selected && movedFrom !== undefined;
    if (hasStepped && steps) stops.push({ kind: "step", tid, moment: point });
    // gdb steps by a breakpoint at the next instruction, so the selected thread heeds them in any
    // program. One that is alone stops as soon as it is there, before another can take the CPU.
    const heeds = this.programs.isKnown(thread)
      ? point.fetch || (hasStepped && isAlone)
      : hasStepped;
    // A step must end even if its instruction is followed by a jump that gdb once made.
    const stepsTo = compare(point.previous, from) === 0 && point.formerPc || pc;
    if (heeds && (this.breakpoints.has(pc) || this.breakpoints.has(stepsTo))) {
      stops.push({ kind: "breakpoint", tid, moment: point });
    }
    if (point.isEnding && tid === selected && isAlone) {
      stops.push({ kind: "thread end", tid, moment: point });
    }
    return stops;
  }

  /** The reasons that a point gives to stop at it or just before it, for a machine that runs backwards. */
  backwardAt(point: Point, { tid: selected, steps }: Motion, isLive: boolean): Stop[] {
    const { thread, thread: { tid }, pc, movedFrom } = point;
    const stops = this.#eitherWay(point, point.previous, isLive);
    if (point.fetch === "first" && this.breakpoints.has(pc) && this.programs.isKnown(thread)) {
      stops.push({ kind: "breakpoint", tid, moment: point });
    }
    if (steps && tid === selected && movedFrom) {
      stops.push({ kind: "step", tid, moment: movedFrom });
    }
    return stops;
  }

  /** @param beyond Where the machine is once it has passed what has led to the point. */
  #eitherWay(point: Point, beyond: Moment, isLive: boolean): Stop[] {
    const { thread, thread: { tid }, signal, actor, previous: { pc } } = point;
    const stops: Stop[] = this.watchpoints.setOffAt(point, isLive)
      .map((watchpoint) => ({ kind: "watch", tid: actor, moment: beyond, watchpoint, pc }));
    if (point.hasExeced && this.programs.follows(thread)) {
      stops.push({ kind: "exec", tid, moment: beyond });
    }
    if (signal && hartOf(thread) && !this.passedSignals.has(gdbSignal(signal.signo))) {
      stops.push({ kind: "signal", tid, moment: point, info: signal });
    }
    return stops;
  }
}
