// Process groups, and what happens when nobody is left to continue a stopped one.

import { SI_KERNEL } from "../../abi/sigaction.ts";
import { SIGCONT, SIGHUP } from "../../abi/signals.ts";
import type { Kernel } from "../kernel.ts";
import { signalProcess } from "../signals/send.ts";
import { signalInfo } from "../signals/signal_info.ts";
import type { Process } from "./process.ts";
import { STOPS } from "./touches.ts";

/** The processes of a group, zombies included. */
export function membersOf({ processes }: Kernel, wanted: number): Process[] {
  return [...processes.values()].filter(({ group }) => group === wanted);
}

/** Sends a group a signal of the kernel's own. */
export function signalGroup(kernel: Kernel, group: number, signal: number): void {
  kernel.footprint?.touchesAll();
  for (const { leader } of membersOf(kernel, group)) {
    signalProcess(leader, signalInfo(signal, SI_KERNEL));
  }
}

/** Whether a process ties its group to a parent in the same session who could continue it. */
export function anchorsGroup(process: Process): boolean {
  const { parent, group, session, kernel } = process;
  // The first process stands for a job that a shell has started.
  if (!parent) return process === kernel.first;
  return parent.group !== group && parent.session === session;
}

/** Whether no living process anchors a group. */
export function isOrphaned(kernel: Kernel, group: number): boolean {
  kernel.footprint?.touchesAll();
  return !membersOf(kernel, group).some((member) => !member.isZombie && anchorsGroup(member));
}

/** A group has lost an anchor. If that was its last and a member is stopped, hang them all up. */
export function hangUpIfOrphaned(kernel: Kernel, group: number): void {
  kernel.footprint?.reads(STOPS);
  const hasStopped = membersOf(kernel, group).some(({ isStopped }) => isStopped);
  if (!hasStopped || !isOrphaned(kernel, group)) return;
  for (const signal of [SIGHUP, SIGCONT]) signalGroup(kernel, group, signal);
}
