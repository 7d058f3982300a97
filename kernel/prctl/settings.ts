// What threads and processes have set with prctl, and what comes of it.

import { SI_USER } from "../../abi/sigaction.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { hasBorrowedRights } from "../process/credentials.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { sendToProcess } from "../signals/kill.ts";
import { sentBy } from "../signals/signal_info.ts";

/** Linux's, in nanoseconds. */
const DEFAULT_SLACK = 50_000;

/** How late a thread's timeouts may be. None ever is, so any value is honoured. */
interface TimerSlack {
  readonly current: number;
  /** What setting 0 goes back to: its creator's, when it was made. */
  readonly standard: number;
}

/** The settings of a machine's threads and processes. Those with the defaults are not listed. */
export class PrctlSettings {
  /** What each thread wants its process sent when the thread that is its parent ends. */
  readonly deathSignals: Map<Thread, number> = new Map();
  /** The processes that adopt the orphans among their descendants. */
  readonly subreapers: Set<Process> = new Set();
  readonly #slacks = new Map<Thread, TimerSlack>();

  slackOf(thread: Thread): number {
    return this.#slacks.get(thread)?.current ?? DEFAULT_SLACK;
  }

  setSlack(thread: Thread, nanoseconds: number): void {
    const standard = this.#slacks.get(thread)?.standard ?? DEFAULT_SLACK;
    this.#slacks.set(thread, { current: nanoseconds || standard, standard });
  }

  /** Of these settings, a child or a new thread gets only the slack. */
  inherit(creator: Thread, thread: Thread): void {
    const slack = this.#slacks.get(creator)?.current;
    if (slack) this.#slacks.set(thread, { current: slack, standard: slack });
  }

  /** The caller of `execve` goes on as `leader`. A program with borrowed rights gets no signal. */
  keepOverExec(caller: Thread, leader: Thread): void {
    const [signal, slack] = [this.deathSignals.get(caller), this.#slacks.get(caller)];
    this.#forget(caller);
    if (signal && !hasBorrowedRights(leader.credentials)) this.deathSignals.set(leader, signal);
    if (slack) this.#slacks.set(leader, slack);
  }

  /** Signals the children of a thread that is ending, as if it had called `kill`. */
  endThread(parent: Thread): void {
    this.#forget(parent);
    if (parent.process.children.size === 0) return;
    for (const [thread, signal] of this.deathSignals) {
      if (thread.process.parentThread !== parent) continue;
      sendToProcess(parent, thread.tid, sentBy(parent, signal, SI_USER));
    }
  }

  subreaperAbove(process: Process): Process | undefined {
    if (this.subreapers.size === 0) return undefined;
    let ancestor = process.parent;
    while (ancestor && !this.subreapers.has(ancestor)) ancestor = ancestor.parent;
    return ancestor;
  }

  check(): void {
    for (const { tid, hasEnded } of [...this.deathSignals.keys(), ...this.#slacks.keys()]) {
      if (hasEnded) throw new KernelPanic(`pid ${tid} has ended, but prctl keeps its settings`);
    }
    for (const { pid, isZombie } of this.subreapers) {
      if (isZombie) throw new KernelPanic(`pid ${pid} has ended, but is still a subreaper`);
    }
  }

  #forget(thread: Thread): void {
    this.deathSignals.delete(thread);
    this.#slacks.delete(thread);
  }
}
