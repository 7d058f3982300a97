// What a `clockid_t` names. A negative one is the CPU clock of a process or a thread:
//
//    31                      3     2      1    0
//   | the id, every bit flipped | thread? | kind |     an id of 0 is the caller

import {
  CLOCK_BOOTTIME,
  CLOCK_MONOTONIC,
  CLOCK_MONOTONIC_COARSE,
  CLOCK_MONOTONIC_RAW,
  CLOCK_PROCESS_CPUTIME_ID,
  CLOCK_REALTIME,
  CLOCK_REALTIME_COARSE,
  CLOCK_TAI,
  CLOCK_THREAD_CPUTIME_ID,
} from "../../abi/time.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { STEP_TIME } from "./clock.ts";

const [KIND, PER_THREAD, ID_SHIFT] = [3, 4, 3];
/** The three CPU clocks all count steps here. This fourth kind is the clock of a descriptor. */
const DESCRIPTOR_KIND = 3;

const DATE_CLOCKS = { CLOCK_REALTIME, CLOCK_REALTIME_COARSE, CLOCK_TAI };
const UPTIME_CLOCKS = {
  CLOCK_MONOTONIC,
  CLOCK_MONOTONIC_RAW,
  CLOCK_MONOTONIC_COARSE,
  CLOCK_BOOTTIME,
};
const DATE_IDS: readonly number[] = Object.values(DATE_CLOCKS);
const UPTIME_IDS: readonly number[] = Object.values(UPTIME_CLOCKS);

/** The clocks that wake a suspended machine. They need a hardware clock to do it. */
export const ALARM_CLOCKS: Readonly<Record<string, number>> = {
  CLOCK_REALTIME_ALARM: 8,
  CLOCK_BOOTTIME_ALARM: 9,
};

/** The argument that names a clock. */
export const CLOCK: arg.Argument = arg.choice("clock", {
  ...DATE_CLOCKS,
  ...UPTIME_CLOCKS,
  CLOCK_PROCESS_CPUTIME_ID,
  CLOCK_THREAD_CPUTIME_ID,
});

/** Whether a clock is the wall clock, which can be set. */
export function showsDate(clock: number): boolean {
  return DATE_IDS.includes(clock);
}

/** The nanoseconds that a clock has counted, or `undefined` if there is no such clock. */
export function elapsedOn(caller: Thread, clock: number): number | undefined {
  if (DATE_IDS.includes(clock) || UPTIME_IDS.includes(clock)) return caller.kernel.clock.now;
  const owner = ownerOf(caller, clock);
  return owner && owner.steps * STEP_TIME;
}

/** Whether an id is of the kind that names a device's clock by a descriptor. No file here has one. */
export function isDescriptorClock(clock: number): boolean {
  return clock < 0 && (clock & (PER_THREAD | KIND)) === DESCRIPTOR_KIND;
}

/** Whose steps a CPU clock counts. Any process's can be read, but only one's own threads'. */
export function ownerOf(caller: Thread, clock: number): Thread | Process | undefined {
  if (clock === CLOCK_PROCESS_CPUTIME_ID) return caller.process;
  if (clock === CLOCK_THREAD_CPUTIME_ID) return caller;
  if (clock >= 0 || (clock & KIND) === DESCRIPTOR_KIND) return undefined;
  const named = caller.find(~(clock >> ID_SHIFT));
  if (clock & PER_THREAD) return named?.process === caller.process ? named : undefined;
  return named === caller || named === named?.process.leader ? named?.process : undefined;
}
