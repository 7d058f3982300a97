// The machine as one process of gdb's: it is resumed, and gives one reason at a time for stopping.

import { signalName } from "../../../abi/names.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import type { Journey, Timeline } from "../history/timeline.ts";
import { hartOf, livingThread, livingThreads } from "../machine_view.ts";
import { gdbSignal } from "../protocol/signal_numbers.ts";
import { Navigator } from "./navigator.ts";
import type { Programs } from "./programs.ts";
import { type Motion, type Stop, Triggers } from "./triggers.ts";
import { type Voice, WatchTeller } from "./watch_teller.ts";

/** The stops that may come in any program, and for which gdb is given that program's symbols. */
const IN_ANY_PROGRAM: readonly Stop["kind"][] = ["signal", "interrupt", "start"];

/** What gdb controls. */
export class Debuggee {
  readonly triggers: Triggers;
  readonly navigator: Navigator;
  readonly watchTeller: WatchTeller;
  /** What gdb was last told. Its thread is one that gdb can look at. */
  stop: Stop;
  /** The running thread's pc then. gdb may have changed it since. */
  #pcAtStop: number;
  /** Whether gdb has shown that to its user. Most stops it deals with by itself. */
  #isShown = false;
  /** The other reasons to stop here, and the direction in which they were found. */
  #waiting: { isBackward: boolean; stops: Stop[] } = { isBackward: false, stops: [] };

  constructor(
    private readonly timeline: Timeline,
    readonly programs: Programs,
    private readonly voice: Voice,
  ) {
    const { here, kernel } = timeline;
    const { leader } = kernel.first!;
    programs.current = programs.of(leader)!;
    programs.followed = leader.pid;
    this.triggers = new Triggers(programs);
    this.navigator = new Navigator(timeline, this.triggers, here);
    this.watchTeller = new WatchTeller(timeline, this.triggers.watchpoints, voice);
    this.stop = { kind: "step", tid: leader.tid, moment: here };
    this.#pcAtStop = here.pc;
  }

  /** Hears that gdb's user has the prompt. */
  noteShown(): void {
    this.#isShown = true;
    this.navigator.isInterrupted = false;
  }

  /** Runs the machine, and sets `stop`. */
  *resume(motion: Motion): Journey {
    const selected = livingThread(this.timeline.kernel, motion.tid);
    if (this.#isShown && selected) this.watchTeller.warnOfOthers(selected);
    this.#isShown = false;
    this.stop = this.watchTeller.answer(motion) ?? this.#refuse(motion) ??
      (yield* this.#nextStop(motion));
    this.#pcAtStop = this.timeline.here.pc;
  }

  *#nextStop(motion: Motion): Journey<Stop> {
    const { isAlone, isBackward } = motion;
    this.#checkSignal(motion);
    if (this.#waiting.isBackward !== isBackward) this.#waiting = { isBackward, stops: [] };
    if (!isAlone) this.triggers.watchpoints.forgetRemoved();
    for (;;) {
      const followed = isAlone
        ? undefined
        : this.#threads.find((one) => this.programs.follows(one));
      const exec = followed && this.#switchProgram(followed);
      if (exec) return exec;
      let next = this.#waiting.stops.shift() ?? this.#breakpointHere(motion);
      if (!next) {
        const [first, ...others] = yield* this.navigator.move(motion);
        this.#waiting.stops = others.filter((other) => !isImplied(other, first));
        next = first;
      }
      const told = this.#tell(next, motion);
      if (told) return told;
    }
  }

  /** A stop as gdb is to have it, or one that must come first. `undefined` if there is nothing to tell. */
  #tell(stop: Stop, { isAlone, tid: selected }: Motion): Stop | undefined {
    const { timeline: { kernel }, programs, triggers: { watchpoints } } = this;
    const thread = livingThread(kernel, stop.tid);
    if (isAlone && stop.tid !== selected) return undefined;
    // `#nextStop` sees to the followed process, but for when a thread runs alone.
    if (stop.kind === "exec") return isAlone && thread ? this.#switchProgram(thread) : undefined;
    if (stop.kind === "watch") {
      const shown = thread && (isAlone || programs.isKnown(thread))
        ? thread
        : livingThread(kernel, stop.watchpoint.tid) ?? this.#standIn;
      return shown && watchpoints.active.includes(stop.watchpoint)
        ? this.watchTeller.tell(stop, shown)
        : undefined;
    }
    const shown = thread && (isAlone || hartOf(thread)) ? thread : this.#standIn;
    if (!shown) return stop.kind === "end" ? stop : undefined;
    const exec = !isAlone && IN_ANY_PROGRAM.includes(stop.kind) && this.#switchProgram(shown);
    if (exec) this.#waiting.stops.unshift(stop);
    return exec || { ...stop, tid: shown.tid };
  }

  /** The stop that has gdb load a thread's program, if that is another. gdb then resumes by itself. */
  #switchProgram(thread: Thread): Stop | undefined {
    const { programs, triggers } = this;
    const program = programs.of(thread);
    if (program && programs.follows(thread)) programs.followed = thread.pid;
    if (!program || program === programs.current) return undefined;
    programs.current = program;
    programs.followed = thread.pid;
    // gdb takes it that these have gone with the old program.
    triggers.breakpoints.clear();
    triggers.watchpoints.clear();
    return { kind: "exec", tid: thread.tid, moment: this.timeline.here };
  }

  /** A breakpoint at the very instruction that is next, unless gdb knows that the thread is there. */
  #breakpointHere({ isBackward, isAlone }: Motion): Stop | undefined {
    const { timeline: { here, here: { thread, fetch, pc } }, stop, programs, triggers } = this;
    if (isBackward || isAlone || !fetch || !programs.isKnown(thread)) return undefined;
    const isNews = stop.tid !== thread.tid || stop.kind === "exec" || pc !== this.#pcAtStop;
    return isNews && triggers.breakpoints.has(pc)
      ? { kind: "breakpoint", tid: thread.tid, moment: here }
      : undefined;
  }

  /** The stop for a thread that is to run alone, and cannot run at all. */
  #refuse({ isAlone, isBackward, tid }: Motion): Stop | undefined {
    const { here, kernel } = this.timeline;
    const isEnding = here.isEnding && here.thread.tid === tid && !isBackward;
    if (!isAlone || (!isEnding && livingThread(kernel, tid))) return undefined;
    this.voice.say(`Thread ${tid} has ended; to go on, use "set scheduler-locking off"`);
    return { kind: "end", tid: this.stop.tid, moment: here };
  }

  #checkSignal({ isBackward, signal }: Motion): void {
    if (isBackward) return;
    const due = this.stop.kind === "signal" ? this.stop.info.signo : 0;
    if (signal === gdbSignal(due)) return;
    this.voice.say(
      signal === 0
        ? `${signalName(due)} is delivered all the same, since gdb cannot change the run`
        : "gdb cannot send a signal, since that would change the run",
    );
  }

  /** A thread to show for one that has ended or has no registers. */
  get #standIn(): Thread | undefined {
    const threads = this.#threads;
    return threads.find((one) => this.programs.isKnown(one)) ?? threads.find(hartOf) ?? threads[0];
  }

  get #threads(): Thread[] {
    return livingThreads(this.timeline.kernel);
  }
}

/** Whether gdb sees one reason to stop for itself, when it is told of another. */
function isImplied(stop: Stop, told: Stop): boolean {
  if (stop.kind !== "watch") return stop.kind === "breakpoint" || stop.kind === "step";
  const offset = told.kind === "watch" ? told.watchpoint.address - stop.watchpoint.address : -1;
  return offset >= 0 && offset < stop.watchpoint.length;
}
