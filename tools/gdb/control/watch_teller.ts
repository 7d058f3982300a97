// gdb does not take a stub's word that a watchpoint has been set off. It steps the thread once, reads
// the watched bytes in that thread, and compares them with what it had. This makes that come out right.

import { hex } from "../../../abi/names.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import { formatLocation } from "../../../kernel/report/text.ts";
import type { Timeline } from "../history/timeline.ts";
import { hartOf, livingThread } from "../machine_view.ts";
import type { Motion, Stop } from "./triggers.ts";
import type { Watchpoints } from "./watchpoints.ts";

/** A stop at a watchpoint. */
export type WatchStop = Stop & { kind: "watch" };

/** How the debugger speaks to gdb's user. */
export interface Voice {
  /** Writes a line on gdb's console. */
  say(text: string): void;
  shortenPath(file: string): string;
}

/** Follows gdb through its handling of one watchpoint. */
export class WatchTeller {
  /** What gdb has been told, through which thread, and the step that it has made since; until it has read the bytes. */
  #told: { stop: WatchStop; tid: number; step?: Motion } | undefined;
  readonly #warned = new Set<string>();

  constructor(
    private readonly timeline: Timeline,
    private readonly watchpoints: Watchpoints,
    private readonly voice: Voice,
  ) {}

  /** The stop as gdb is to have it, through a thread. If that is another, the user is told whose access it was. */
  tell(stop: WatchStop, { tid }: Thread): Stop {
    this.#told = { stop, tid };
    if (tid === stop.tid) return stop;
    const actor = livingThread(this.timeline.kernel, stop.tid);
    const place = hartOf(actor)?.code.describe(stop.pc);
    const where = place ? `, in ${formatLocation(place, this.voice.shortenPath)}` : "";
    this.voice.say(
      `this access is by Thread ${stop.tid}${actor ? ` "${actor.name}"` : ""}${where}`,
    );
    return { ...stop, tid };
  }

  /** The stop that answers a motion at once, if that is part of gdb's handling. */
  answer(motion: Motion): Stop | undefined {
    const { isAlone, isBackward, steps } = motion;
    const told = this.#told;
    if (!told) return undefined;
    const { stop, stop: { watchpoint }, tid } = told;
    const { active } = this.watchpoints;
    // On RISC-V, gdb expects to stop before the access, so it takes the watchpoints out and steps.
    // Here the access has been made already, and perhaps by no instruction of that thread's.
    if (!told.step && active.length === 0 && (isAlone || steps)) {
      told.step = motion;
      return { kind: "step", tid, moment: stop.moment };
    }
    this.#told = undefined;
    // gdb ignores a watchpoint on an expression with a local variable, such as `*counter`, in all
    // threads but its own. It has then not read the bytes, and is told again through that thread.
    const owner = livingThread(this.timeline.kernel, watchpoint.tid);
    const wasIgnored = told.step?.isBackward === isBackward && !isAlone &&
      active.includes(watchpoint);
    return wasIgnored && owner && owner.tid !== tid ? this.tell(stop, owner) : undefined;
  }

  /** The watched bytes, if gdb reads them now. The thread that has stopped may have them at another address. */
  read(tid: number, address: number, length: number): Uint8Array | undefined {
    if (!this.#told?.step || this.#told.tid !== tid) return undefined;
    const { watchpoint } = this.#told.stop;
    const start = address - watchpoint.address;
    if (start >= watchpoint.length || start + length <= 0) return undefined;
    this.#told = undefined;
    return start >= 0 && start + length <= watchpoint.length
      ? watchpoint.read(this.timeline.kernel)?.subarray(start, start + length)
      : undefined;
  }

  /** gdb does not say whether a watchpoint is new, so one that is deleted and set in another process stays in the first. */
  warnOfOthers(selected: Thread): void {
    for (const { address, pid, isShared } of this.watchpoints.active) {
      if (isShared || pid === selected.pid) continue;
      const text = `the watchpoint at ${hex(address)} is on the memory of pid ${pid}; ` +
        `for that of pid ${selected.pid}, use "monitor rewatch"`;
      if (!this.#warned.has(text)) this.voice.say(text);
      this.#warned.add(text);
    }
  }
}
