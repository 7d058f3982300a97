import { hex, signalName } from "../../abi/names.ts";
import { SIGABRT } from "../../abi/signals.ts";
import { INIT_PID } from "../process/process.ts";
import type { SourceLocation } from "../traps/context.ts";
import type { Death, Report } from "./report.ts";
import { codeName, formatLocation, printable } from "./text.ts";

/** A list longer than this is cut short. The report itself has all of it. */
const MAX_LISTED = 20;

/**
 * What went wrong in a run, in words: one paragraph for each fatal fault or exception, for a
 * deadlock or the step limit, for the objects left behind, and for each injection rule that never
 * fired. Empty when there is nothing to say.
 *
 * @param shortenPath Turns a source file's path into what the reader should see.
 */
export function explain(
  report: Report,
  shortenPath: (file: string) => string = (file) => file,
): string[] {
  const at = (location?: SourceLocation): string =>
    location ? ` at ${formatLocation(location, shortenPath)}` : "";
  // A child that was sent a signal is its parent's business, and most often meant.
  const deaths = report.deaths.filter(({ cause, pid, signal }) =>
    cause !== "signal" || signal === SIGABRT || pid === INIT_PID + 1
  );
  const paragraphs = deaths.slice(0, MAX_LISTED).map((death) =>
    explainDeath(death, at(death.location))
  );
  if (deaths.length > MAX_LISTED) {
    paragraphs.push([`and ${deaths.length - MAX_LISTED} more deaths`]);
  }

  if (report.blocked.length > 0) {
    const heading = report.outcome === "deadlock"
      ? "deadlock: every process waits, and nothing can wake one"
      : `step limit: stopped after ${report.steps} steps`;
    const waits = report.blocked.map(({ pid, waitsFor, location }) =>
      `pid ${pid}${at(location)} waits for ${waitsFor}`
    );
    paragraphs.push([heading, ...shorten(waits)]);
  }
  if (report.leftovers.length > 0) {
    const objects = report.leftovers.map(({ kind, id, description }) =>
      `${kind} ${id}: ${description}`
    );
    paragraphs.push(["left behind, never removed with IPC_RMID:", ...shorten(objects)]);
  }
  if (report.status !== 0 && report.unsupportedCalls) {
    paragraphs.push([
      `these calls gave ENOSYS, which may be why it failed: ${report.unsupportedCalls.join(", ")}`,
    ]);
  }
  for (const rule of report.unfiredRules ?? []) {
    paragraphs.push([`the injection rule ${rule} never fired`]);
  }
  return paragraphs.map((lines) => lines.map(printable).join("\n  "));
}

function explainDeath(
  { pid, program, signal, cause, fault, stack }: Death,
  where: string,
): string[] {
  const why = cause === "out-of-memory"
    ? ": out of memory"
    : cause === "exception"
    ? ": uncaught exception"
    : "";
  const code = fault?.code ? ` (${codeName(signal, fault.code)})` : "";
  const lines = [`pid ${pid} (${program}) killed by ${signalName(signal)}${code}${where}${why}`];
  if (stack) lines.push(...stack.split("\n"));
  if (!fault) return lines;
  lines.push(`access:  ${fault.access} at ${hex(fault.address)}`);
  if (fault.mapping) {
    const { start, end, protection, name } = fault.mapping;
    lines.push(`mapped:  ${hex(start)}-${hex(end)} ${protection} ${name}`);
  }
  return [...lines, `refused: ${fault.reason}`];
}

function shorten(lines: string[]): string[] {
  if (lines.length <= MAX_LISTED) return lines;
  return [...lines.slice(0, MAX_LISTED), `and ${lines.length - MAX_LISTED} more`];
}
