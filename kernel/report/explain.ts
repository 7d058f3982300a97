import { errnoName, hex, signalName } from "../../abi/names.ts";
import { SIGABRT } from "../../abi/signals.ts";
import { INIT_PID } from "../process/process.ts";
import type { SourceLocation } from "../traps/context.ts";
import { type Death, isCrash, type MissingFeature, NEXT_TURN, type Report } from "./report.ts";
import { codeName, formatLocation, printable } from "./text.ts";

/** A list longer than this is cut short. The report itself has all of it. */
const MAX_LISTED = 20;

/**
 * What went wrong in a run, in words: one paragraph for each fatal fault or exception, for a
 * deadlock or the step limit, for the objects left behind, for what the machine lacked, and for each injection rule that never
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
  const paragraphs = deaths.slice(0, MAX_LISTED).map((
    death,
  ) => [...explainDeath(death, at(death.location)), ...explainStack(death, shortenPath)]);
  if (deaths.length > MAX_LISTED) {
    paragraphs.push([`and ${deaths.length - MAX_LISTED} more deaths`]);
  }

  if (report.blocked.length > 0) {
    const heading = report.outcome === "deadlock"
      ? "deadlock: every process waits, and nothing can wake one"
      : report.outcome === "step-limit"
      ? `step limit: stopped after ${report.steps} steps`
      : "interrupted; this is where each process stood:";
    const waits = report.blocked.map(({ pid, waitsFor, location }) =>
      `pid ${pid}${at(location)} ${
        waitsFor === NEXT_TURN && report.outcome !== "step-limit"
          ? "is running"
          : `waits for ${waitsFor}`
      }`
    );
    paragraphs.push([heading, ...shorten(waits)]);
  }
  if (report.leftovers.length > 0) {
    const objects = report.leftovers.map(({ kind, id, description }) =>
      `${kind} ${id}: ${description}`
    );
    paragraphs.push(["left behind, never removed with IPC_RMID:", ...shorten(objects)]);
  }
  const hasFailed = report.status !== 0 || report.deaths.some(isCrash);
  const missing = report.missingFeatures?.filter(({ errorFollowed }) => hasFailed || errorFollowed);
  if (missing?.length) {
    paragraphs.push([
      `this machine lacks what these calls asked for, which may explain the ${
        hasFailed ? "failure" : "error"
      }:`,
      ...shorten(missing.map((one) => explainMissing(one, at(one.location)))),
    ]);
  }
  for (const name of report.missingLibraries ?? []) {
    paragraphs.push([
      `the library ${name} is not in the machine; add it with --copy PATH:/lib/, or give a --sysroot that has it`,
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

/** The call stack, where it says more than the death's first line. Recursion takes one line. */
function explainStack({ callStack = [] }: Death, shortenPath: (file: string) => string): string[] {
  if (callStack.length < 2) return [];
  const lines: string[] = [];
  let [last, repeats] = ["", 0];
  for (const frame of callStack) {
    const text = formatLocation(frame, shortenPath);
    repeats = text === last ? repeats + 1 : 1;
    if (repeats > 1) lines.pop();
    lines.push(repeats > 1 ? `${text}, ${repeats} times` : text);
    if (frame.omitted) lines.push(`(${frame.omitted} more calls)`);
    last = frame.omitted ? "" : text;
  }
  return lines.map((line, index) => `${index === 0 ? "stack:" : ""}`.padEnd(9) + line);
}

function explainMissing(
  { call, feature, errno, reason, function: name }: MissingFeature,
  where: string,
): string {
  const asked = feature ? `${call} with ${feature}` : call;
  const inside = name && name !== call ? ` inside ${name}` : "";
  return `${asked} gave ${errnoName(errno)}${inside}${where}${reason ? `: ${reason}` : ""}`;
}

function shorten(lines: string[]): string[] {
  if (lines.length <= MAX_LISTED) return lines;
  return [...lines.slice(0, MAX_LISTED), `and ${lines.length - MAX_LISTED} more`];
}
