import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { routeSignal, type SignalScope } from "./routing.ts";
import type { SignalInfo } from "./signal_info.ts";
import { beginStop } from "./stop.ts";

/** How signals reach the threads of a process. An older recording replays under its own. */
export interface SignalPolicy {
  /** Wakes whoever is to act on a signal that has just become pending. */
  route(addressed: Thread, info: SignalInfo, scope: SignalScope): void;
  /** Starts a stop of the process, whose current thread has taken `signal`. */
  stop(process: Process, signal: number): void;
  /** Whether any signal ends an injected delay. */
  readonly endsDelays?: boolean;
}

/** Linux's. */
export const LINUX_POLICY: SignalPolicy = { route: routeSignal, stop: beginStop };
