import type { Report } from "../kernel/report/report.ts";
import { defaultArgv, type MachineOptions, type Program } from "./options.ts";
import { Runner } from "./runner.ts";

/**
 * A computer that runs kernlet.
 *
 * ```ts
 * const report = new Machine().run(function* (sys) {
 *   yield* sys.load8(0);
 * });
 * console.log(report.deaths[0].fault?.reason);
 * ```
 */
export class Machine {
  readonly #runner: Runner;

  /** Throws `UsageError` for an option out of range, or a bad injection rule. */
  constructor(options: MachineOptions = {}) {
    this.#runner = new Runner({ ...options });
  }

  /**
   * Boots afresh and runs a program until every process has ended. What the program does wrong in
   * the machine is in the report. It throws `UsageError` for a bad limit or a misuse of `sys`, and
   * `KernelPanic` for a broken invariant.
   *
   * @param argv The program's name, then its arguments.
   */
  run(program: Program, argv: readonly string[] = defaultArgv(program)): Report {
    return this.#runner.run(program, argv);
  }
}
