// Runs a machine whose scripts might never give control back.
//
// `shouldStop` ends a loop, but not one long step such as a regular expression or `Atomics.wait`.
// V8 can break those off. No stack survives that, so the last syscall has to tell where it was.

import { createContext, runInContext } from "node:vm";
import { formatLocation } from "../../kernel/report/text.ts";
import {
  Machine,
  type MachineOptions,
  type Program,
  type Report,
  type SourceLocation,
} from "../../mod.ts";
import { shortenPaths } from "../cli/paths.ts";

/** Finding a call's line is slow, so only a test's first calls get theirs. */
const CALLS_LOCATED = 1000;

const context = createContext({});

/** The report; or, if the run had to be broken off after `milliseconds`, where it stood. */
export function runGuarded(
  options: MachineOptions,
  program: Program,
  argv: readonly string[],
  milliseconds: number,
): Report | string {
  let calls = 0;
  let last: { pid: number; name: string; location?: SourceLocation } | undefined;
  const machine = new Machine({
    ...options,
    watcher(event, _inspect, locate): void {
      if (event.kind !== "syscall") return;
      const location = ++calls <= CALLS_LOCATED ? locate() : undefined;
      last = { pid: event.pid, name: event.name, location };
    },
  });
  context.run = (): Report => machine.run(program, argv);
  try {
    return runInContext("run()", context, { timeout: milliseconds, displayErrors: false });
  } catch (error) {
    if ((error as { code?: string })?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    const at = last?.location ? ` at ${formatLocation(last.location, shortenPaths)}` : "";
    const when = last ? `after pid ${last.pid} called ${last.name}${at}` : "before any syscall";
    return `a script was stuck in one step of JavaScript, such as a regular expression, ${when}`;
  }
}
