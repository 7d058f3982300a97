// Turns the checks on for this thread: every file of the user's that is imported from now on is
// instrumented, and the host's `exit` ends a script's process in place of kernlet.

import { registerHooks } from "node:module";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { misuse } from "../../userland/script/misuse.ts";
import { MONITOR } from "../../userland/script/monitor.ts";
import { currentLocation } from "../../userland/script/stack_trace.ts";
import { Checks } from "./checks.ts";
import { instrument } from "./instrument.ts";
import { isOwnSource } from "./own_source.ts";

/** This thread's checks. */
export const checks: Checks = new Checks();

Object.defineProperty(globalThis, MONITOR, { value: checks });

registerHooks({
  load(url, context, loadAsUsual) {
    if (url.startsWith("node:")) return loadAsUsual(url, context);
    const path = url.startsWith("file:") ? fileURLToPath(url) : "";
    if (context.conditions.includes("require")) {
      // With a hook in its way, Deno forgets that a required file is JSON.
      return { ...loadAsUsual(url, context), ...path.endsWith(".json") && { format: "json" } };
    }
    const isCode = /\.m?[jt]sx?$/i.test(path) && !context.importAttributes?.type;
    if (isCode && !isOwnSource(path)) {
      // By now TypeScript has become JavaScript.
      const { source, ...rest } = loadAsUsual(url, context);
      const changed = typeof source === "string" ? instrument(source) : source;
      // Deno's own loader cannot find a URL to which another hook has added a query.
      if (changed !== source || url.includes("?")) return { ...rest, source: changed };
    }
    // Deno takes any source for JavaScript. Given none, it loads the file in its own way.
    return { format: undefined, shortCircuit: true };
  },
});

class StrayExit extends Error {}

const hostExit = Deno.exit;
process.exit = Deno.exit = (status?: number | string | null): never => {
  const { task } = checks;
  const location = currentLocation();
  if (!task && (!location || isOwnSource(location.file))) return hostExit(status as number);
  const code = Number(status ?? Deno.exitCode);
  // The next run must not inherit it.
  Deno.exitCode = 0;
  if (task) return task.exit(code, location);
  const { message } = misuse(
    "exit is called outside any process; return a status from the default export",
    location,
  );
  throw new StrayExit(message);
};

// In a timer or a promise that a script has left on the host, an exit ends only that.
addEventListener("error", (event) => event.error instanceof StrayExit && event.preventDefault());
addEventListener(
  "unhandledrejection",
  (event) => event.reason instanceof StrayExit && event.preventDefault(),
);
