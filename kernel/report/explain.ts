import { hex, signalName } from "../../abi/names.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { SIGABRT, SIGALRM, SIGINT, SIGPIPE, SIGXCPU, SIGXFSZ } from "../../abi/signals.ts";
import { INIT_PID } from "../process/process.ts";
import type { SourceLocation } from "../traps/context.ts";
import { explainCalls } from "./explain_calls.ts";
import { describeLostWrite, unnoticedWrites } from "./lost_write_log.ts";
import { describeOverrun } from "./overrun_log.ts";
import {
  type BlockedProcess,
  type Companion,
  type Death,
  type Explainable,
  isCrash,
  type Leftover,
  NEXT_TURN,
  type Report,
  type UnflushedOutput,
} from "./report.ts";
import { codeName, formatLocation, inBytes, MAX_LISTED, printable, shorten } from "./text.ts";

/** Lost output is shown for this many processes, and this many of its last lines for each. */
const [MAX_HOLDERS, SHOWN_LINES] = [5, 10];
/** Signals that a process brings on itself, and that no other is likely to have sent. */
const SELF_INFLICTED = [SIGPIPE, SIGALRM, SIGXCPU, SIGXFSZ];

/**
 * What went wrong in a run, in words: one paragraph for each fatal fault or exception, for a
 * companion that failed, for a deadlock or the step limit, for each line that stored past the size
 * of shared memory or lost a write, for the objects left behind, for output that was never flushed,
 * for the failed calls that may be to blame, and for each injection rule that never fired. Empty
 * when there is nothing to say.
 *
 * @param shortenPath Turns a source file's path into what the reader should see.
 */
export function explain(
  report: Omit<Report, "statistics">,
  shortenPath: (file: string) => string = (file) => file,
): string[] {
  const at = (location?: SourceLocation): string =>
    location ? ` at ${formatLocation(location, shortenPath)}` : "";
  const deaths = deathsToExplain(report);
  const paragraphs = deaths.slice(0, MAX_LISTED).map((
    death,
  ) => [...explainDeath(death, at(death.location)), ...explainStack(death, shortenPath)]);
  if (deaths.length > MAX_LISTED) {
    paragraphs.push([`and ${deaths.length - MAX_LISTED} more deaths`]);
  }
  const failed = failedCompanions(report);
  for (const { pid, program, status } of failed) {
    if (deaths.some((death) => death.pid === pid)) continue;
    paragraphs.push([`pid ${pid} (${program}), started alongside, ended with status ${status}`]);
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
  const warnings = new Set([
    ...(report.overruns ?? []).map((overrun) => describeOverrun(overrun, shortenPath)),
    ...unnoticedWrites(report).map((write) => describeLostWrite(write, shortenPath)),
  ]);
  paragraphs.push(
    ...shorten([...warnings].map((text) => `warning: ${text}`)).map((line) => [line]),
  );
  const leftovers = Map.groupBy(
    report.leftovers,
    ({ name }) => name ? "unlinked" : "removed with IPC_RMID",
  );
  for (const [cure, objects] of leftovers) {
    const lines = objects.map((object) => `${nameOfLeftover(object)}: ${object.description}`);
    paragraphs.push([`left behind, never ${cure}:`, ...shorten(lines)]);
  }
  paragraphs.push(...explainUnflushed([...deaths, ...report.blocked]));
  const hasFailed = report.status !== 0 || deaths.some(isCrash) || failed.length > 0;
  paragraphs.push(...explainCalls(report, hasFailed, shortenPath));
  for (const name of report.missingLibraries ?? []) {
    paragraphs.push([
      `the library ${name} is not in the machine; add it with --copy PATH:/lib/, or give a --sysroot that has it`,
    ]);
  }
  if (report.guessedEvictions) {
    paragraphs.push([
      `the optimal policy could not foresee the run for ${report.guessedEvictions} of its evictions, so fewer faults may be possible`,
    ]);
  }
  for (const rule of report.unfiredRules ?? []) {
    paragraphs.push([`the injection rule ${rule} never fired`]);
  }
  return paragraphs.map((lines) => lines.map(printable).join("\n  "));
}

/** Such as `segment 0`, or `named semaphore /lock`. */
export function nameOfLeftover({ kind, id, name }: Leftover): string {
  return `${kind} ${name ?? id}`;
}

/** A child that was sent a signal is its parent's business, and most often meant. */
function deathsToExplain({ deaths, companions = [], outcome, status }: Explainable): Death[] {
  const isCtrlC = outcome === "killed" && status === 128 + SIGINT;
  return deaths.filter(({ cause, pid, signal }) =>
    cause !== "signal" || signal === SIGABRT || pid === INIT_PID + 1 ||
    (isCtrlC && signal === SIGINT) ||
    (SELF_INFLICTED.includes(signal) && companions.some((companion) => companion.pid === pid))
  );
}

/** The companions that ended badly of their own doing. They have no parent to notice it. */
export function failedCompanions(report: Explainable): Companion[] {
  const { companions = [], deaths } = report;
  if (companions.length === 0) return [];
  const explained = deathsToExplain(report);
  const meant = deaths.filter((death) => !explained.includes(death));
  return companions.filter(({ pid, status }) =>
    status && !meant.some((death) => death.pid === pid)
  );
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

/** One paragraph for all the output that the processes lost, with the end of each one's. */
function explainUnflushed(processes: (Death | BlockedProcess)[]): string[][] {
  const holders = processes.filter(({ unflushed }) => unflushed);
  if (holders.length === 0) return [];
  const texts = holders.slice(0, MAX_HOLDERS).flatMap(({ pid, unflushed }) => {
    const { size, text } = unflushed!;
    const lines = text.replace(/\n$/, "").split("\n");
    const isWhole = lines.length <= SHOWN_LINES && fromOsString(text).length === size;
    return [
      `pid ${pid} lost ${inBytes(size)}${isWhole ? "" : ", which end"}:`,
      ...lines.slice(-SHOWN_LINES).map((line) => `| ${line}`.trimEnd()),
    ];
  });
  if (holders.length > MAX_HOLDERS) {
    texts.push(`and ${holders.length - MAX_HOLDERS} more processes`);
  }
  const cure = cureForUnflushed(holders.map(({ unflushed }) => unflushed!));
  return [["output was still in stdout's buffer, and was never written:", ...texts, cure]];
}

function cureForUnflushed(all: UnflushedOutput[]): string {
  const isStream = all.some(({ console }) => console === "stream");
  if (!all.some(({ text }) => text.includes("\n"))) {
    const where = isStream ? "with --tty" : "on a terminal";
    return `an unfinished line waits there even ${where}; use fflush(stdout)`;
  }
  return isStream
    ? "the console is no terminal, so even whole lines wait there; use --tty, or fflush(stdout)"
    : "the program has turned line buffering off; use fflush(stdout)";
}
