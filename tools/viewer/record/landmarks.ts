// Only the report says what failed, and it comes last. So while a run goes on, the events that may
// turn out to be its failures are noted, for the history to keep.

import { type KernelEvent, type Report, WIFEXITED, WTERMSIG } from "../../../mod.ts";
import { kindOf } from "./describe_event.ts";

/** The most crashes that are noted, and the most injected faults. */
const MAX_NOTED = 20;

/** The end of a process, by event numbers. */
interface Ending {
  pid: number;
  exit: number;
  /** The access that was refused just before. */
  refusal: number | undefined;
}

/** Finds the events of a run that must not be lost. */
export class Landmarks {
  readonly #endings: Ending[] = [];
  #injections = 0;
  #firstPid: number | undefined;
  #previous: KernelEvent | undefined;
  #refusal: number | undefined;
  #last = 0;

  /** Hears of the next event, and returns the numbers of the events that it makes landmarks. */
  note(event: KernelEvent, number: number): number[] {
    const previous = this.#previous;
    const kind = kindOf(event);
    this.#firstPid ??= event.pid;
    this.#previous = event;
    this.#last = number;
    if (kind === "refused") this.#refusal = number;
    else if (kind !== "signal" && kind !== "exit") this.#refusal = undefined;

    if (kind === "injection") return this.#injections++ < MAX_NOTED ? [number] : [];
    if (event.kind !== "exit") return [];
    const { pid, waitStatus } = event;
    const refusal = this.#refusal;
    const wasSent = refusal === undefined && previous?.kind === "signal" &&
      previous.info.signo === WTERMSIG(waitStatus);
    const crashed = !WIFEXITED(waitStatus) && !wasSent;
    if (pid !== this.#firstPid && !(crashed && this.#endings.length < MAX_NOTED)) return [];
    this.#endings.push({ pid, exit: number, refusal });
    return refusal === undefined ? [number] : [refusal, number];
  }

  /** The numbers of the events at which the run went wrong, in order. */
  failures({ deaths, outcome, status }: Report): number[] {
    const finished = outcome === "exited" || outcome === "killed";
    const failures = this.#endings.flatMap(({ pid, exit, refusal }) => {
      const death = deaths.find((death) => death.pid === pid);
      const failed = pid === this.#firstPid
        ? death !== undefined || finished && status !== 0
        : death !== undefined && death.cause !== "signal";
      return failed ? [death?.fault ? refusal ?? exit : exit] : [];
    });
    if (!finished && this.#last > 0) failures.push(this.#last);
    return [...new Set(failures)];
  }
}
