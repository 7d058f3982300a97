// What a script's processes share: one `sys`, which always acts for the process that is running.
// So a child may use its own `sys` parameter or its parent's, with the same effect.

import type { Launch, SourceLocation } from "../../kernel/traps/context.ts";
import type { UsageError } from "../../kernel/usage_error.ts";
import { ForgottenYield, misuse } from "./misuse.ts";
import { MONITOR, type Monitor } from "./monitor.ts";
import { currentLocation, describeException } from "./stack_trace.ts";
import { noSuchMethod, Sys } from "./sys/sys.ts";
import type { ScriptTask } from "./task.ts";

/** One started script, and the processes forked from it. */
export class Runtime {
  readonly sys: Sys = new Sys(this);
  readonly env: Readonly<Record<string, string>>;
  readonly monitor: Monitor | undefined = Reflect.get(globalThis, MONITOR);
  /** The process that is running. */
  task!: ScriptTask;
  /** The last name that was looked for in `sys` and not found, with the stack at that time. */
  missed: { readonly name: string; readonly at: Error } | undefined;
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

  /** To look for a method is fine. Only the exception shows that a missing one was called. */
  noteThrown(thrown: unknown): void {
    if (!this.missed || !(thrown instanceof TypeError)) return;
    const { name, at } = this.missed;
    const [sought, failed] = [at, thrown].map((error) => describeException(error).location);
    // After `yield*`, the engine's message does not say what was called.
    const isItsCall = thrown.message.startsWith("yield* ")
      ? sought?.file === failed?.file && sought?.line === failed?.line
      : thrown.message.includes(`${name} is not a function`);
    if (!isItsCall) return;
    this.#mistake ??= misuse(noSuchMethod(name, Object.hasOwn(this.launch.numbers, name)), sought);
  }

  /** Throws if the running process must not go on. */
  throwIfOver(): void {
    if (this.task.ending) throw new Error("this process has ended");
    if (this.#mistake) throw this.#mistake;
  }

  throwIfMisused(): void {
    if (this.#awaitingYield) this.#mistake ??= new ForgottenYield(this.#madeAt);
    this.throwIfOver();
  }
}
