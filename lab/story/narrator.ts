// Turns each happening of a run into a line, or into nothing.

import { signalName } from "../../abi/names.ts";
import { WIFEXITED, WTERMSIG } from "../../abi/wait.ts";
import type { KernelEvent } from "../../kernel/report/events.ts";
import { describeEvent } from "../../kernel/report/format_event.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import { extendCopy, remarkOnAccess } from "./accesses.ts";
import { Calls } from "./calls.ts";
import type { ContestedBlocks } from "./contested.ts";
import { Draft } from "./draft.ts";
import type { Happening, Hearer, SeenAccess } from "./happenings.ts";
import { LibraryCalls } from "./library_calls.ts";
import type { Line, Remark } from "./line.ts";
import { Primitives } from "./primitives.ts";
import { Waits } from "./waits.ts";

/** A thread that has gone round a loop this often is spinning, and stopping it is no news. */
const SPIN = 16;
/** How many of a script's faults are told apart by their lines. */
const MAX_LOCATED = 100;

/** Hears a run, and writes down all that a story might need. */
export class Narrator {
  readonly draft: Draft = new Draft();
  readonly births: Map<number, { parent: number; moment: number }> = new Map();
  readonly waits: Waits = new Waits();
  readonly #threads = new Map<number, Task>();
  readonly #library = new LibraryCalls();
  readonly #primitives = new Primitives(this.waits, this.#threads);
  readonly #calls = new Calls(this.waits, this.#primitives, this.#library);
  /** For each process, the thread that last called `exit_group` or took a signal, and when. */
  readonly #enders = new Map<number, { tid: number; moment: number; signal: number }>();
  /** The lines of the library call that was heard of last, while nothing else has been told. */
  #copy: { pid: number; origin: number; lines: Line[] } | undefined;
  #faults = 0;

  constructor(private readonly contested: ContestedBlocks) {}

  readonly hear: Hearer = (happening, task, moment) => {
    this.#threads.set(task.tid, task);
    if (happening.kind === "access") return this.#access(happening.access, task, moment);
    if (happening.kind === "exit") return this.#exit(happening, moment);
    const remark = this.#remarkOn(happening, task, moment);
    const site = happening.kind === "injection" ? this.#siteOfFault(task) : undefined;
    if (remark) this.#add(remark, "pid" in happening ? happening.pid : task.tid, moment, site);
  };

  /** Keeps the faults of different lines from being folded into one. A script's line is slow to find. */
  #siteOfFault(task: Task): number | undefined {
    return task.context.origin?.() ??
      (this.#faults++ < MAX_LOCATED ? task.location()?.line : undefined);
  }

  #add(remark: Remark, pid: number, moment: number, site?: number): Line {
    // The same object, since a narrator may yet put a name into it.
    const line = Object.assign(remark, { pid, moment, site, times: 1, dropped: 0 });
    this.#copy = undefined;
    this.draft.add(line);
    return line;
  }

  #access(access: SeenAccess, task: Task, moment: number): void {
    const isAtomic = access.order !== undefined;
    const isContested = this.contested.has(access);
    if (access.by === "kernel" ? isAtomic || !isContested : !isAtomic && !isContested) return;
    const call = this.#library.of(task, access.by === "kernel" ? "a copy" : access.pc);
    const { purpose, origin } = call;
    const deed = access.by === "binary" && this.#primitives.access(task, access, call);
    if (deed) return void this.#add(deed, task.tid, moment, origin);
    const isData = purpose === "own" || purpose === "data" ||
      (!isAtomic && (purpose === "mixed" || purpose === "unknown"));
    if (!isData || !isContested) return;

    const copy = this.#copy;
    const lines = copy?.pid === task.tid && copy.origin === origin ? copy.lines.slice(-3) : [];
    if (!isAtomic && lines.some((line) => extendCopy(line, task, access, call))) return;
    const line = this.#add(
      remarkOnAccess(task, access, call),
      task.tid,
      moment,
      origin || access.pc,
    );
    line.locks = this.waits.heldBy(task);
    if (purpose !== "own" && !isAtomic) {
      this.#copy = { pid: task.tid, origin, lines: [...lines, line] };
    }
  }

  #remarkOn(
    happening: Exclude<Happening, { kind: "access" | "exit" }>,
    task: Task,
    moment: number,
  ): Remark | undefined {
    switch (happening.kind) {
      case "syscall": {
        const { name, result } = happening;
        if (name.startsWith("clone") && typeof result === "number" && result > 0) {
          this.births.set(result, { parent: task.tid, moment });
        }
        if (name === "exit_group") this.#enders.set(task.pid, { tid: task.tid, moment, signal: 0 });
        return this.#calls.finish(task, happening);
      }
      case "blocked":
        return this.#calls.wait(task, happening, happening.waitsFor);
      case "held back": {
        const { arrival } = happening;
        const call = arrival.describe?.();
        if (call) return this.#calls.wait(task, call);
        return this.#primitives.wait(task, arrival.address!, this.#library.of(task, "a lock"));
      }
      case "switch":
        if (this.draft.lapsOf(task.tid) >= SPIN) return undefined;
        return {
          kind: happening.wasPreempted ? "preemption" : "turn over",
          what: describeSwitch(happening.to, happening.wasPreempted),
        };
      case "delay":
        this.#calls.hasSkippedTime = true;
        return {
          kind: "upset",
          what: `is held up for ${duration(happening.nanoseconds)}, until a timer fires`,
        };
      case "signal": {
        const { signo, pid } = happening.info;
        this.#enders.set(task.pid, { tid: happening.pid, moment, signal: signo });
        const sender = pid > 0 && pid !== task.pid ? ` from pid ${pid}` : "";
        return { kind: "signal", what: `receives ${signalName(signo)}${sender}` };
      }
      case "injection":
        return { kind: "upset", what: describeEvent(happening) };
    }
  }

  /** Any of a process's threads may be the one that clears up. The line goes to the one that ended it. */
  #exit(event: KernelEvent & { kind: "exit" }, moment: number): void {
    const { pid, waitStatus } = event;
    this.#calls.exit(pid);
    const last = this.#enders.get(pid);
    const ender = last?.signal === WTERMSIG(waitStatus) ? last : { tid: pid, moment };
    // A signal that kills needs only the one line.
    if (!WIFEXITED(waitStatus)) this.draft.retract(ender.moment);
    if (waitStatus !== 0) {
      this.#add({ kind: "end", what: describeEvent(event) }, ender.tid, ender.moment);
    }
  }
}

/** What befalls a thread that could have gone on, when another gets the processor. */
export function describeSwitch(to: number, wasPreempted: boolean): string {
  return wasPreempted
    ? `is preempted by pid ${to}`
    : `comes to the end of its turn, and pid ${to} runs`;
}

function duration(nanoseconds: number): string {
  const [unit, size] = nanoseconds >= 999.5e6
    ? ["s", 1e9]
    : nanoseconds >= 999.5e3
    ? ["ms", 1e6]
    : ["µs", 1e3];
  return `${Number((nanoseconds / size).toPrecision(3))} ${unit}`;
}
