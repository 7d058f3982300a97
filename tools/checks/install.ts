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

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** A user's scripts may lie in a checkout too, beside these. */
const OWN_SOURCE = /^(abi|ipc|kernel|lab|machine|mm|tools|userland)[/\\]|^mod\.[jt]s$/;

/** This thread's checks. */
export const checks: Checks = new Checks();

Object.defineProperty(globalThis, MONITOR, { value: checks });

registerHooks({
  load(url, context, loadAsUsual) {
    // By now TypeScript has become JavaScript.
    const loaded = loadAsUsual(url, context);
    const path = url.startsWith("file:") ? fileURLToPath(url) : "";
    return /\.m?[jt]sx?$/i.test(path) && !isOwn(path) && typeof loaded.source === "string"
      ? { ...loaded, source: instrument(loaded.source) }
      : loaded;
  },
});

const hostExit = Deno.exit;
process.exit = Deno.exit = (status?: number | string | null): never => {
  const { task } = checks;
  const location = currentLocation();
  if (!task && (!location || isOwn(location.file))) return hostExit(status as number);
  const code = Number(status ?? Deno.exitCode);
  // The next run must not inherit it.
  Deno.exitCode = 0;
  if (task) return task.exit(code, location);
  throw misuse(
    "exit is called outside any process; return a status from the default export",
    location,
  );
};

function isOwn(path: string): boolean {
  return path.startsWith(ROOT) && OWN_SOURCE.test(path.slice(ROOT.length));
}
