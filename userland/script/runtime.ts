// What a script's processes share: one `sys`, which always acts for the process that is running.
// So a child may use its own `sys` parameter or its parent's, with the same effect.

import type { Launch, SourceLocation } from "../../kernel/traps/context.ts";
import type { UsageError } from "../../kernel/usage_error.ts";
import { ForgottenYield, misuse } from "./misuse.ts";
import { currentLocation } from "./stack_trace.ts";
import { Sys } from "./sys/sys.ts";
import type { ScriptTask } from "./task.ts";

/** One started script, and the processes forked from it. */
export class Runtime {
  readonly sys: Sys = new Sys(this);
  readonly env: Readonly<Record<string, string>>;
  /** The process that is running. */
  task!: ScriptTask;
  #mistake: UsageError | undefined;
  #awaitingYield = false;
  #madeAt: SourceLocation | undefined;

  /** @param locateCalls Note the line of every `sys` call. It is slow, and names a forgotten `yield*`. */
  constructor(readonly launch: Launch, private readonly locateCalls: boolean) {
    this.env = Object.fromEntries(launch.environment.map((variable) => {
      const [name, ...value] = variable.split("=");
      return [name, value.join("=")];
    }));
  }

  /** An operation was made. It must be started before the script does anything else with `sys`. */
  operationMade(): void {
    this.throwIfMisused();
    this.#awaitingYield = true;
    if (this.locateCalls) this.#madeAt = currentLocation();
  }

  operationStarted(): void {
    this.#awaitingYield = false;
  }

  /** Ends the run for a mistake at the current line. It is kept, so a `catch` cannot hide it. */
  refuse(message: string): never {
    this.throwIfMisused();
    throw this.#mistake = misuse(message, currentLocation());
  }

  throwIfMisused(): void {
    if (this.#awaitingYield) this.#mistake ??= new ForgottenYield(this.#madeAt);
    if (this.#mistake) throw this.#mistake;
  }
}
