// An interactive shell must outlive the signals that are meant for its jobs.

import {
  SIG_DFL,
  SIG_IGN,
  SIGHUP,
  SIGINT,
  SIGQUIT,
  SIGTERM,
  SIGTSTP,
  SIGTTIN,
  SIGTTOU,
  type Sys,
} from "kernlet";
import type { Steps } from "../../kit/utility.ts";
import type { Shell } from "../shell.ts";
import { hangUp } from "./table.ts";

/** The signals that an interactive shell catches or ignores, and that would end it. */
export const ENDING_SIGNALS: readonly number[] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
/** Those that would stop it. */
export const STOPPING_SIGNALS: readonly number[] = [SIGTSTP, SIGTTIN, SIGTTOU];
/** Both kinds. */
export const GUARDED_SIGNALS: readonly number[] = [...ENDING_SIGNALS, ...STOPPING_SIGNALS];

/** Gives signals their default action, or ignores them. */
export function* setActions(sys: Sys, signals: readonly number[], handler: number): Steps {
  for (const signal of signals) yield* sys.sigaction(signal, { handler });
}

/** Sets up the signals of an interactive shell. */
export function* guardAgainstSignals(shell: Shell): Steps {
  const { sys } = shell;
  yield* setActions(sys, [SIGQUIT, SIGTERM, ...STOPPING_SIGNALS], SIG_IGN);
  // Without SA_RESTART, so that a blocked `read` or `wait` gives up.
  yield* sys.sigaction(SIGINT, {
    *handler() {
      shell.isInterrupted = true;
    },
  });
  yield* sys.sigaction(SIGHUP, {
    *handler() {
      yield* hangUp(shell);
      yield* setActions(sys, [SIGHUP], SIG_DFL);
      yield* sys.kill(shell.pid, SIGHUP);
    },
  });
}
