// gdb sometimes wants one thread to run alone, above all to get it past a breakpoint. The schedule
// cannot be changed, so others may run meanwhile; but gdb must not be told that one of them has
// stopped. So that no stop is lost, the next motion starts again from where that stretch began.

import { compare, type Moment, type Point } from "../history/moment.ts";
import type { Motion, Stop } from "./triggers.ts";

/** Keeps track of what gdb has heard, over the motions that go in one direction. */
export class Unheard {
  #motion: Motion | undefined;
  #from!: Moment;
  /** The latest point of this motion at which another thread had the machine. */
  #lastOfOthers: Moment | undefined;
  /** The stretch in which gdb has heard of only one thread, although others ran. */
  #stretch: { tid: number; from: Moment; to: Moment } | undefined;
  /** For the threads that ran alone in stretches that are being gone through again, where those ended. */
  readonly #heardUpTo = new Map<number, Moment>();

  /** Gives the moment that a motion is to start from. */
  begin(motion: Motion, here: Moment): Moment {
    if (motion.isBackward !== this.#motion?.isBackward) this.clear();
    const stretch = motion.isAlone ? undefined : this.#stretch;
    if (stretch) this.#heardUpTo.set(stretch.tid, stretch.to);
    if (stretch || motion.tid !== this.#stretch?.tid) this.#stretch = undefined;
    this.#motion = motion;
    this.#lastOfOthers = undefined;
    return this.#from = stretch?.from ?? here;
  }

  pass(point: Point): void {
    if (point.thread.tid !== this.#motion!.tid) this.#lastOfOthers = point;
  }

  /** Whether gdb is to hear of a stop in this motion. */
  readonly isNews = ({ tid, moment }: Stop): boolean => {
    const { isAlone, isBackward, tid: selected } = this.#motion!;
    if (isAlone) return tid === selected;
    const heard = this.#heardUpTo.get(tid);
    return !heard || (isBackward ? compare(moment, heard) < 0 : compare(moment, heard) > 0);
  };

  /** The motion has ended at a moment. */
  end(to: Moment): void {
    const { isAlone, isBackward, tid } = this.#motion!;
    const others = this.#lastOfOthers;
    const haveOthersRun = others && (!isBackward || compare(others, to) > 0);
    if (!isAlone || !(haveOthersRun || this.#stretch)) return;
    this.#stretch = { tid, from: this.#stretch?.from ?? this.#from, to };
  }

  /** gdb has seen where a thread stands, and so expects its stops from there on, heard of or not. */
  forget(tid: number): void {
    this.#heardUpTo.delete(tid);
  }

  clear(): void {
    this.#stretch = undefined;
    this.#heardUpTo.clear();
  }
}
