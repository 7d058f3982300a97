// The machine as one process of gdb's: it is resumed, and says why it has stopped.
//
// Most of this file is about what gdb does after a stop, and how to keep that true to the run.

import { hex, signalName } from "../../../abi/names.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import { formatLocation } from "../../../kernel/report/text.ts";
import type { Journey, Timeline } from "../history/timeline.ts";
import { hartOf, livingThread, livingThreads } from "../machine_view.ts";
import { gdbSignal } from "../protocol/signal_numbers.ts";
import { Navigator } from "./navigator.ts";
import type { Programs } from "./programs.ts";
import { type Motion, type Stop, Triggers } from "./triggers.ts";

type WatchStop = Stop & { kind: "watch" };

/** What gdb controls. */
export class Debuggee {
  readonly triggers: Triggers;
  readonly navigator: Navigator;
  /** What gdb was last told. Its thread is one that gdb can look at. */
  stop: Stop;
  /** The other reasons to stop here, and the direction in which they were found. */
  #waiting: { isBackward: boolean; stops: Stop[] } = { isBackward: false, stops: [] };
  /** The watchpoint that gdb has been told of, until it has read the bytes. */
  #unread: WatchStop | undefined;
  readonly #warned = new Set<string>();

  /** @param say Writes a line on gdb's console. */
  constructor(
    private readonly timeline: Timeline,
    private readonly programs: Programs,
    private readonly say: (text: string) => void,
    private readonly shortenPath: (file: string) => string,
  ) {
    const { here, kernel } = timeline;
    const { leader } = kernel.first!;
    programs.current = programs.of(leader)!;
    programs.followed = leader.pid;
    this.triggers = new Triggers(programs);
    this.navigator = new Navigator(timeline, this.triggers, here);
    this.stop = { kind: "step", tid: leader.tid, moment: here };
  }

  /** Runs the machine, and sets `stop`. */
  *resume(motion: Motion): Journey {
    const { timeline, triggers: { watchpoints }, stop } = this;
    // On RISC-V, gdb takes a watchpoint to stop before the access. It takes the watchpoints out, and
    // steps over the instruction. Here that has run already, and may have been the kernel's doing.
    if (
      stop.kind === "watch" && watchpoints.active.length === 0 && (motion.isAlone || motion.steps)
    ) {
      this.stop = { ...stop, kind: "step" };
      return;
    }
    const { isEnding, thread } = timeline.here;
    const hasEnded = (isEnding && thread.tid === motion.tid && !motion.isBackward) ||
      !livingThread(timeline.kernel, motion.tid);
    if (motion.isAlone && hasEnded) {
      this.say(`thread ${motion.tid} has ended; to go on, use "set scheduler-locking off"`);
      this.stop = { kind: "end", tid: stop.tid, moment: timeline.here };
      return;
    }
    this.#checkSignal(motion);
    if (this.#waiting.isBackward !== motion.isBackward) this.#waiting.stops = [];
    else if (!motion.isAlone && this.#retellWatch()) return;
    this.#unread = undefined;
    if (!motion.isAlone) watchpoints.forgetRemoved();
    this.#checkWatchpoints(livingThread(timeline.kernel, motion.tid));

    for (;;) {
      const followed = !motion.isAlone && this.#threads().find((one) => this.programs.follows(one));
      if (followed && this.#switchProgram(followed)) return;
      const next = this.#waiting.stops.shift() ?? this.#breakpointHere(motion);
      if (next && this.#tell(next, motion)) return;
      if (next) continue;
      this.#waiting = { isBackward: motion.isBackward, stops: [] };
      const [first, ...others] = yield* this.navigator.move(motion);
      this.#waiting.stops = others.filter((other) => !isImplied(other, first));
      if (this.#tell(first, motion)) return;
    }
  }

  /**
   * The watched bytes, if gdb has just been told of them and now reads them. It does so at the
   * address that it knows, in the thread that has stopped, which may have them at another.
   */
  watchedBytes(tid: number, address: number, length: number): Uint8Array | undefined {
    const watchpoint = this.#unread?.watchpoint;
    if (!watchpoint || this.stop.kind === "watch" || this.stop.tid !== tid) return undefined;
    const start = address - watchpoint.address;
    if (start >= watchpoint.length || start + length <= 0) return undefined;
    this.#unread = undefined;
    return start >= 0 && start + length <= watchpoint.length
      ? watchpoint.read(this.timeline.kernel)?.subarray(start, start + length)
      : undefined;
  }

  /** Makes a stop the one that gdb is told, or else one that must come first. False if there is nothing to tell. */
  #tell(stop: Stop, { isAlone, tid: selected }: Motion): boolean {
    const { timeline: { kernel }, programs } = this;
    if (isAlone && stop.tid !== selected) return false;
    const thread = livingThread(kernel, stop.tid);
    // The followed process's program has been looked at by now, or will be next.
    if (stop.kind === "exec") return isAlone && thread !== undefined && this.#switchProgram(thread);
    if (stop.kind === "watch") {
      this.#unread = stop;
      if (!thread || !programs.isKnown(thread)) return this.#tellThrough(stop);
    }
    const wantsSymbols = !isAlone && ["signal", "interrupt", "start"].includes(stop.kind);
    const shown = thread && (isAlone || hartOf(thread)) ? thread : this.#standIn();
    if (shown && wantsSymbols && this.#switchProgram(shown)) {
      this.#waiting.stops.unshift(stop);
    } else this.stop = { ...stop, tid: shown?.tid ?? stop.tid };
    return true;
  }

  /**
   * gdb ignores a watchpoint on a local variable's expression, such as `*counter`, in all threads
   * but its own. That shows in its not reading the bytes, and it is then told again through that one.
   */
  #retellWatch(): boolean {
    const stop = this.#unread;
    if (!stop || !this.triggers.watchpoints.active.includes(stop.watchpoint)) return false;
    const { tid } = stop.watchpoint;
    return tid !== this.stop.tid && !!livingThread(this.timeline.kernel, tid) &&
      this.#tellThrough(stop);
  }

  /** Tells of a watchpoint through the thread that it was set in, and says whose access it was. */
  #tellThrough(stop: WatchStop): boolean {
    const { kernel } = this.timeline;
    const shown = livingThread(kernel, stop.watchpoint.tid) ?? this.#standIn();
    if (!shown) return false;
    const actor = livingThread(kernel, stop.tid);
    const place = hartOf(actor)?.code.describe(stop.pc);
    const where = place ? `, in ${formatLocation(place, this.shortenPath)}` : "";
    this.say(`this access is by thread ${stop.tid}${actor ? ` (${actor.name})` : ""}${where}`);
    this.stop = { ...stop, tid: shown.tid };
    return true;
  }

  /** Has gdb load a thread's program, if it is another. gdb then resumes the machine by itself. */
  #switchProgram(thread: Thread): boolean {
    const { programs, timeline: { here } } = this;
    const program = programs.of(thread);
    if (!program) return false;
    programs.followed = program === programs.current && !programs.follows(thread)
      ? programs.followed
      : thread.pid;
    if (program === programs.current) return false;
    programs.current = program;
    // gdb takes it that these have gone with the old program.
    this.triggers.breakpoints.clear();
    this.triggers.watchpoints.active = [];
    this.triggers.watchpoints.forgetRemoved();
    this.stop = { kind: "exec", tid: thread.tid, moment: here };
    return true;
  }

  /** A breakpoint at the very instruction that is next, unless gdb knows that the thread is there. */
  #breakpointHere({ isBackward, isAlone }: Motion): Stop | undefined {
    const { timeline: { here }, stop } = this;
    const { thread, fetch, pc } = here;
    const isKnown = stop.tid === thread.tid && stop.kind !== "exec" && !here.isEdited;
    if (isBackward || isAlone || isKnown || !fetch || !this.programs.isKnown(thread)) {
      return undefined;
    }
    if (stop.kind === "breakpoint" && stop.moment === here) return undefined;
    return this.triggers.breakpoints.has(pc)
      ? { kind: "breakpoint", tid: thread.tid, moment: here }
      : undefined;
  }

  /** A thread to show for one that has ended or has no registers. */
  #standIn(): Thread | undefined {
    const threads = this.#threads();
    return threads.find((one) => this.programs.isKnown(one)) ?? threads.find(hartOf) ?? threads[0];
  }

  #threads(): Thread[] {
    return livingThreads(this.timeline.kernel);
  }

  #checkSignal({ isBackward, signal }: Motion): void {
    if (isBackward) return;
    const due = this.stop.kind === "signal" ? this.stop.info.signo : undefined;
    if (signal !== 0 && signal !== (due && gdbSignal(due))) {
      this.say("gdb cannot send a signal here, since that would change the run");
    } else if (due && signal === 0) {
      this.say(`${signalName(due)} is delivered all the same, since gdb cannot change the run`);
    }
  }

  /** gdb does not say whether a watchpoint is new, so one that is set again in another process is not. */
  #checkWatchpoints(selected: Thread | undefined): void {
    for (const { address, pid, isShared } of this.triggers.watchpoints.active) {
      if (isShared || !selected || pid === selected.pid) continue;
      const text = `the watchpoint at ${hex(address)} is on the memory of pid ${pid}; ` +
        `for that of pid ${selected.pid}, use "monitor rewatch"`;
      if (!this.#warned.has(text)) this.say(text);
      this.#warned.add(text);
    }
  }
}

/** Whether gdb sees one reason to stop for itself, when it is told of another. */
function isImplied(stop: Stop, told: Stop): boolean {
  if (stop.kind !== "watch") return stop.kind === "breakpoint" || stop.kind === "step";
  const offset = told.kind === "watch" ? told.watchpoint.address - stop.watchpoint.address : -1;
  return offset >= 0 && offset < stop.watchpoint.length;
}
