// What signals add to a footprint.
//
// Every step reads the signals of its own process, so a step that writes them conflicts with all
// that the process does. An ignored signal is spared that. It is kept only while it is blocked,
// and few programs could tell whether it was.

import { SIGCONT } from "../../abi/signals.ts";
import type { Process } from "../process/process.ts";
import { threadsName } from "../process/touches.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { hasSignal, STOP_SIGNALS } from "./signal_sets.ts";

/** The step changes what a process's threads do next: it signals, stops, continues or ends them. */
export function touchSignals({ kernel, pid }: Process): void {
  kernel.footprint?.writes(`signals of ${pid}`);
}

/** The step makes a signal pending, or takes it. */
export function touchPending(process: Process, signal: number): void {
  const { footprint } = process.kernel;
  if (!footprint) return;
  const isIgnored = process.actions.effectOf(signal) === "ignore";
  if (!isIgnored || footprint.canTell("ignored signals")) touchSignals(process);
}

/** The step sends a signal, whatever becomes of it. */
export function touchSending(footprint: Footprint, process: Process, signal: number): void {
  footprint.reads(actionName(process, signal));
  footprint.reads(threadsName(process));
  const isIgnored = process.actions.effectOf(signal) === "ignore";
  if (!isIgnored || signal === SIGCONT || hasSignal(STOP_SIGNALS, signal)) touchSignals(process);
  // While one thread blocks it, it can interrupt another.
  if (isIgnored && process.image.space.hasHadThreads) footprint.looksAt("ignored signals");
}

/** The step changes an action, for every process that shares it. */
export function touchAction({ kernel, handlers }: Process, signal: number): void {
  if (!kernel.footprint) return;
  for (const process of kernel.processes.values()) {
    if (process.handlers !== handlers) continue;
    kernel.footprint.writes(actionName(process, signal));
    touchSignals(process);
  }
}

/** The `touches` of a call that sees blocked signals, and so the ignored ones among them. */
export function touchBlockedSignals(footprint: Footprint): void {
  footprint.looksAt("ignored signals");
}

/** What a process does with one signal. */
export function actionName({ pid }: Process, signal: number): string {
  return `action ${signal} of ${pid}`;
}
