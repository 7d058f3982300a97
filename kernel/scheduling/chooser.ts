// The one door that every choice goes through. Given the same answers, a run repeats exactly.

import type { AddressSpace } from "../../mm/address_space.ts";
import type { Injection } from "../inject/injection.ts";
import type { Moment } from "../inject/targets.ts";
import { seededRandom } from "../random.ts";
import type { CallText } from "../report/events.ts";
import type { Clock } from "../time/clock.ts";
import type {
  MemoryStep,
  PreemptionPoints,
  SourceLocation,
  UserContext,
  Word,
} from "../traps/context.ts";
import type { Syscall } from "../traps/syscall.ts";
import type { Gate } from "./footprint.ts";
import type { Priority } from "./priority.ts";
import type { Tracer } from "./tracer.ts";

/** A thread, as a chooser sees it. A chooser may look at it, but must not change it. */
export interface Task {
  /** The id of its process. */
  readonly pid: number;
  readonly tid: number;
  /** The steps that it has run. */
  readonly steps: number;
  readonly priority: Priority;
  readonly hasEnded: boolean;
  readonly space: AddressSpace;
  readonly context: Pick<
    UserContext,
    | "location"
    | "callSite"
    | "isStartingUp"
    | "namesAllocator"
    | "hasJumpedOut"
    | "ownStack"
    | "callStack"
    | "variableAt"
    | "origin"
    | "tag"
    | "isAtomicAt"
  >;
  /** Set while it stands just before something that may have to wait. Only in a search. */
  readonly arrival: Arrival | undefined;
  /** The machine's clock, and the task that was given the processor last. */
  readonly kernel: {
    readonly clock: Pick<Clock, "steps" | "now" | "nextTimer" | "firedAt">;
    readonly running?: Task;
  };
  /** Where it stands in its source. It may be slow. */
  location(): SourceLocation | undefined;
}

/** A thread has come to a call or a lock that may have to wait, and has not tried it yet. */
export interface Arrival {
  /** The word that it would wait at, if it is a lock's. */
  readonly address?: number;
  /** The call, if it is one. */
  describe?(): CallText;
  /** Whether it would have to wait, if it ran now. */
  mustWait(): boolean;
}

/** A syscall as it was made. */
export interface CallRequest {
  readonly number: number;
  readonly words: readonly Word[];
  /** Its declaration, if the kernel has such a call. */
  readonly syscall: Pick<Syscall, "name" | "args" | "transientErrors"> | undefined;
}

/** A syscall that is about to start. */
export interface StartingCall extends CallRequest {
  /** Its decoded arguments, if it can be made at all. */
  values(): unknown[] | undefined;
  /** Whether, with those, it could meet one of its transient errors now. */
  canMeet(errno: number): boolean;
  /** Just after it has moved so many bytes: a smaller count that Linux could have given, if any. */
  shortCount(moved: number): number | undefined;
  /** What it would wait for, if its declaration says. */
  gate(): Gate | undefined;
}

/** A syscall that has ended. */
export interface CallStep extends CallRequest {
  readonly kind: "call";
  readonly result: number;
}

/** Something that a thread has just done. */
export type Step = CallStep | MemoryStep;

/** Decides who runs next, and what goes wrong. */
export interface Chooser {
  /** Whether each access to shared memory is a preemption point. Syscalls always are. */
  readonly eager: boolean;
  /**
   * Set in a search, and in the replay of what it found. It says which accesses to private memory
   * are preemption points. A timer then fires only when `skipsTime` says so, or nobody can run.
   */
  readonly points?: PreemptionPoints;
  /** Hears of every access that another thread could see, and of what orders threads. */
  readonly tracer?: Tracer;
  /**
   * Asked at each preemption point where there is a choice. Returns `current` or one of `ready`.
   *
   * @param ready The runnable threads other than `current`, longest waiting first. Never empty.
   * @param current The thread that ran last, if it can go on.
   * @param turnOver Whether `current` has used up its turn.
   */
  chooseThread(ready: readonly Task[], current: Task | undefined, turnOver: boolean): Task;
  /** Whether the next timer fires now, however far off it is. Asked while one is set. */
  skipsTime?(ready: readonly Task[], current: Task | undefined): boolean;
  /** What to do to a syscall that is about to start. */
  chooseInjections?(task: Task, call: StartingCall): Injection[];
  /** Whether the allocation of a frame fails. */
  failsFrame?(task: Task): boolean;
  /** What to do at a call of an allocator function, or after a store to shared memory. */
  chooseInjectionsAt?(task: Task, moment: Moment): Injection[];
  /** Whether it is asked about each of those. They cost time to notice. */
  readonly injectsAt?: { readonly allocations: boolean; readonly stores: boolean };
  /** Hears of each syscall and each access to shared memory. Hearing changes nothing. */
  observe?(task: Task, step: Step): void;
  /** Whether `observe` hears of a script's private accesses too. */
  readonly observesAll?: boolean;
}

/** Each thread runs until it blocks or its turn is over. */
export const roundRobin: Chooser = {
  eager: false,
  chooseThread: (ready, current, turnOver) => current && !turnOver ? current : ready[0],
};

/** Picks evenly among the runnable threads at every preemption point. */
export function randomChooser(seed: number): Chooser {
  const random = seededRandom(seed);
  return {
    eager: true,
    chooseThread: (ready, current) =>
      ready[random() % (ready.length + (current ? 1 : 0))] ?? current,
  };
}
