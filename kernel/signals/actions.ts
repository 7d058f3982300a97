// What a process does with each signal.

import { SIG_DFL, SIG_IGN } from "../../abi/sigaction.ts";
import type { Sigaction } from "../../abi/structs.ts";
import { hasSignal, IGNORED_SIGNALS, STOP_SIGNALS } from "./signal_sets.ts";

const DEFAULT_ACTION: Sigaction = { handler: SIG_DFL, flags: 0, mask: 0n };

/** A table of actions. It is never changed in place, so a parent and its child can share one. */
export class SignalActions {
  /** @param actions By signal number. */
  constructor(private readonly actions: readonly (Sigaction | undefined)[]) {}

  of(signal: number): Sigaction {
    return this.actions[signal] ?? DEFAULT_ACTION;
  }

  /** What taking a signal does. */
  effectOf(signal: number): "handle" | "ignore" | "stop" | "kill" {
    const { handler } = this.of(signal);
    if (handler !== SIG_DFL) return handler === SIG_IGN ? "ignore" : "handle";
    if (hasSignal(IGNORED_SIGNALS, signal)) return "ignore";
    return hasSignal(STOP_SIGNALS, signal) ? "stop" : "kill";
  }

  /** A table with one action changed. */
  with(signal: number, action: Sigaction): SignalActions {
    const actions = [...this.actions];
    actions[signal] = action;
    return new SignalActions(actions);
  }

  /** Handlers go with the old program. Ignored signals stay ignored. */
  afterExec(): SignalActions {
    return new SignalActions(
      this.actions.map((action) =>
        action?.handler === SIG_IGN ? { ...DEFAULT_ACTION, handler: SIG_IGN } : undefined
      ),
    );
  }
}

/** Where a process keeps its table. `CLONE_SIGHAND` shares the place, and so every change. */
export interface SharedActions {
  actions: SignalActions;
}

/** The table of a first process. */
export const DEFAULT_ACTIONS: SignalActions = new SignalActions([]);
