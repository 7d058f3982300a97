// What reaches a machine without a program's asking for it: a key, or the order to stop.
// Real hardware has interrupts for that. Here the main loop looks, at moments that a replay can find again.

/** The steps between two looks. Recordings count the looks, so this is part of their format. */
export const LOOK_PERIOD = 256;

/** The world outside a machine. */
export interface Outside {
  /**
   * Lets in what has happened. It is asked every `LOOK_PERIOD` steps, and whenever no thread can
   * run; then it may wait, until the next timer at most.
   */
  look(isIdle: boolean): "nothing" | "something" | "stop";
  /** Whether the run is to stop now. It is for user code that goes on for long without a step. */
  mustStop(): boolean;
}

/** For a kernel without a console. */
export const NO_OUTSIDE: Outside = { look: () => "nothing", mustStop: () => false };
