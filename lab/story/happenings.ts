// All that a story is made from, as one numbered stream: accesses, events, and changes of thread.
// The numbers are the same in every replay, so one replay can look closer at what another found.

import type { KernelEvent } from "../../kernel/report/events.ts";
import type { Report } from "../../kernel/report/report.ts";
import type { Arrival, Chooser, Step, Task } from "../../kernel/scheduling/chooser.ts";
import { placeOf, type TracedAccess, type Tracer } from "../../kernel/scheduling/tracer.ts";
import { isAlone } from "../races/describe.ts";
import { Relay } from "../relay.ts";
import type { Audience, Repeat } from "../repeat.ts";

/** A program looks at its threads' results soon after the last join. Hearing all that follows would be slow. */
const MAX_ALONE = 100_000;

/** An access that another thread or a signal handler could see. `pc` is 0 where it is not known. */
export type SeenAccess = Omit<TracedAccess, "space">;

/** Something that a thread did, or that was done to it. */
export type Happening =
  | KernelEvent & { kind: "syscall" | "blocked" | "signal" | "injection" | "exit" }
  /** `time` is that of a `TimedRace`. It is absent for an access that cannot race. */
  | { kind: "access"; access: SeenAccess; time?: number }
  /** It stands before a call or a lock that would make it wait, and so does not run. */
  | { kind: "held back"; arrival: Arrival }
  /** It could have gone on. Unless it was preempted, its turn was over. */
  | { kind: "switch"; to: number; wasPreempted: boolean }
  /** It could have gone on, but time has jumped to the next timer. */
  | { kind: "delay"; nanoseconds: number };

/** Hears of a happening while its thread still stands there. */
export type Hearer = (happening: Happening, task: Task, moment: number) => void;

/** Makes the run, and tells of each happening. A watcher in the audience hears of an event first. */
export function hearRun(repeat: Repeat, hear: Hearer, audience: Audience = {}): Report {
  let listener!: Listener;
  return repeat({
    ...audience,
    watcher(event, inspect, locate): void {
      audience.watcher?.(event, inspect, locate);
      listener.event(event);
    },
    listen: (player) => listener = new Listener(player, hear),
  });
}

class Listener extends Relay implements Tracer {
  readonly observesAll: boolean | undefined;
  #task: Task | undefined;
  #canGoOn = false;
  /** The last access that was traced, which may yet be observed as well. */
  #traced: TracedAccess | undefined;
  #moment = 0;
  #heardAlone = 0;
  #time = 0;

  constructor(player: Chooser, private readonly hear: Hearer) {
    super(player);
    this.observesAll = player.observesAll;
    this.tracer = this;
  }

  get hearsAlone(): boolean {
    return this.#heardAlone < MAX_ALONE;
  }

  override chooseThread(
    ready: readonly Task[],
    current: Task | undefined,
    turnOver: boolean,
  ): Task {
    this.#canGoOn = current !== undefined;
    return super.chooseThread(ready, current, turnOver);
  }

  override skipsTime(ready: readonly Task[], current: Task | undefined): boolean {
    const skips = super.skipsTime(ready, current);
    const late = skips && [current ?? [], ready].flat().find((task) => !task.arrival?.mustWait());
    if (late) {
      const { nextTimer, now } = late.kernel.clock;
      if (nextTimer > now) this.#tell({ kind: "delay", nanoseconds: nextTimer - now }, late);
    }
    return skips;
  }

  /** A running script cannot be asked for its line, and a tracer does not hear all that a handler shares. */
  override observe(task: Task, step: Step): void {
    super.observe(task, step);
    if (step.kind === "call" || !step.shared || step.address === this.#traced?.address) return;
    const { kind, address, size } = step;
    const by = task.context.origin ? "binary" : "script";
    const plain = { order: undefined, pc: 0, onOwnStack: false, inHandler: false, wasZero: false };
    const access = { kind, address, size, by, ...placeOf(task.space, address), ...plain } as const;
    this.#tell({ kind: "access", access, time: by === "script" ? this.#time : undefined }, task);
  }

  enter(task: Task): void {
    this.#task = task;
    this.#traced = undefined;
  }

  access(access: TracedAccess): void {
    const time = isAlone(access) ? undefined : ++this.#time;
    if (!time) this.#heardAlone++;
    this.#traced = access.by === "binary" ? access : undefined;
    if (access.by !== "script") this.#tell({ kind: "access", access, time }, this.#task!);
  }

  fence(): void {}
  release(): void {}
  acquire(): void {}
  remap(): void {}

  event(event: KernelEvent): void {
    const task = this.#task;
    if (!task || event.kind === "page-fault" || event.kind === "access") return;
    if (event.kind === "eviction" || event.kind === "swap-in") return;
    if (event.kind !== "switch") return this.#tell(event, task);
    if (!this.#canGoOn) return;
    const { arrival } = task;
    if (arrival?.mustWait()) this.#tell({ kind: "held back", arrival }, task);
    else this.#tell({ kind: "switch", to: event.pid, wasPreempted: !!event.preempted }, task);
  }

  #tell(happening: Happening, task: Task): void {
    this.hear(happening, task, this.#moment++);
  }
}
