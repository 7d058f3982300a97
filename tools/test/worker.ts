// A worker process of `kernlet test`. It runs the tests that it is sent, one at a time.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { deserialize } from "node:v8";
import { formatLocation } from "../../kernel/report/text.ts";
import { moduleUrl } from "../../lab/module_url.ts";
import { KernelPanic, Machine, type MachineOptions, UsageError } from "../../mod.ts";
import { StoredGenerators } from "../checks/stored_generators.ts";
import { buildOf } from "../cli/bin_programs.ts";
import { withBinaryOptions } from "../cli/binary_options.ts";
import { loadChecks } from "../cli/import_file.ts";
import { isCompiled, loadProgram } from "../cli/load_program.ts";
import { machineOptions } from "../cli/machine_flags.ts";
import { shortenPaths } from "../cli/paths.ts";
import { complain, write } from "../cli/terminal.ts";
import { normalised, readFixture } from "./fixtures.ts";
import { GuardedMachine } from "./guarded_machine.ts";
import { callerOf, Isolation, withoutCopies } from "./isolation.ts";
import { Judge } from "./judge.ts";
import {
  type Message,
  type Plan,
  PLAN_FILE,
  STOP_FILE,
  STOP_GRACE,
  type TestResult,
  timedOut,
} from "./protocol.ts";

/** The milliseconds between two looks for the stop file, or at a loop. */
const LOOK_PERIOD = 50;
// Kept from the start, since a test may replace them with mocks.
const { stringify } = JSON;
const now = performance.now.bind(performance);

const [scratch] = Deno.args;
const plan: Plan = deserialize(Deno.readFileSync(join(scratch, PLAN_FILE)));
new Worker(moduleUrl("./watchdog.ts", import.meta.url), { type: "module" })
  .postMessage({ parent: plan.commandPid, scratch });

/** What this test's scripts have thrown outside the machine, from a timer or a promise. */
const strayErrors: unknown[] = [];
addEventListener("error", (event) => keepStrayError(event, event.error));
addEventListener("unhandledrejection", (event) => keepStrayError(event, event.reason));

const checks = await loadChecks();
let nextLoopReport = 0;
checks.onOtherLoop = (): void => {
  if (now() < nextLoopReport) return;
  nextLoopReport = now() + LOOK_PERIOD;
  const location = callerOf(checks.onOtherLoop!);
  if (location) send(1, { kind: "loop", place: formatLocation(location, shortenPaths) });
};

let sys: unknown;
new Machine().run(function* (given) {
  sys = Object.getPrototypeOf(given);
  yield* given.getpid();
});
const isolation = new Isolation([await import("../../mod.ts"), sys]);
/** The machine's options, unless they hold scripts or modules, of which each test needs its own. */
let sharedOptions: MachineOptions | undefined;
/** For the scripts that have those options and no input. New RAM costs more than a small test. */
let sharedMachine: GuardedMachine | undefined;
/** Whether V8 has ended a run half way, so that nothing was put back in order. */
let wasBrokenOff = false;

try {
  for (let name; (name = nextTest()) !== undefined;) {
    const message = await answer(name);
    send(2, message);
    send(1, message);
  }
} catch (error) {
  // Left alone it would count as a stray error, and the command would wait for its timeout.
  complain(describe(error));
  Deno.exit(1);
}
Deno.exit();

function keepStrayError(event: Event, error: unknown): void {
  event.preventDefault();
  strayErrors.push(error);
}

/** The command sends one line, and then waits for the answer. */
function nextTest(): string | undefined {
  const [buffer, decoder] = [new Uint8Array(4096), new TextDecoder()];
  let line = "";
  while (!line.endsWith("\n")) {
    const length = Deno.stdin.readSync(buffer);
    if (!length) return undefined;
    line += decoder.decode(buffer.subarray(0, length), { stream: true });
  }
  return JSON.parse(line);
}

function send(descriptor: 1 | 2, message: Message): void {
  write(descriptor, `${plan.mark}${withoutCopies(stringify(message))}\n`);
}

async function answer(name: string): Promise<Message> {
  isolation.beginTest();
  send(1, { kind: "stage", stage: "loading" });
  const judge = new Judge(name);
  let options = sharedOptions;
  let result: TestResult;
  try {
    options ??= await checkedOptions();
    result = await runTest(name, options, judge);
  } catch (error) {
    if (error instanceof UsageError && !options) return { kind: "refusal", why: error.message };
    result = resultOfError(error, judge);
  }
  // A promise that was rejected during the run is only reported after it.
  await setImmediate();
  if (strayErrors.length > 0 && (result.verdict === "pass" || result.verdict === "skip")) {
    result = judge.abandon("fail", "an error outside the machine", describe(strayErrors[0]));
  }
  const isSpent = isolation.isSpent || strayErrors.length > 0 || wasBrokenOff;
  return { kind: "result", result, isSpent };
}

async function checkedOptions(): Promise<MachineOptions> {
  const options = await machineOptions(plan.flags, plan.binaries);
  // An empty run first, so that a bad flag is one error and not a failure of every program.
  new Machine(options).run(function* () {});
  if (!isolation.hasUserCode) sharedOptions = options;
  return options;
}

async function runTest(name: string, common: MachineOptions, judge: Judge): Promise<TestResult> {
  const [input, expected] = [readFixture(name, "stdin"), readFixture(name, "expected")];
  if (expected) judge.expect(expected);
  if (isCompiled(name)) send(1, { kind: "stage", stage: "compiling" });
  const warn = (messages: string): void => judge.warn(`the compiler says:\n${messages}`);
  const program = await loadProgram(name, { ...buildOf(plan.flags), warn });
  const stdin = input && normalised(input.bytes);
  const options = { ...await withBinaryOptions(common, program), stdin };

  send(1, { kind: "stage", stage: "running" });
  const limit = Math.ceil(plan.timeout * 1000);
  const hooks = { shouldStop: stopAfter(limit), onOutput: judge.onOutput };
  if (!isolation.hasUserCode) {
    return await judge.decide(new Machine({ ...options, ...hooks }).run(program, [name]), stopped);
  }
  const machine = common === sharedOptions && !stdin
    ? sharedMachine ??= new GuardedMachine(options)
    : new GuardedMachine(options);
  const stored = checks.stored = new StoredGenerators();
  const report = machine.run(program, name, hooks, limit + STOP_GRACE);
  // Left set, it would count as a global that the test has changed.
  checks.stored = undefined;
  if (typeof report !== "string") {
    // A run that ends badly has had no chance to start them all.
    for (const message of report.status === 0 ? stored.neverRun() : []) {
      judge.warn(shortenPaths(message));
    }
    return await judge.decide(report, stopped);
  }
  wasBrokenOff = true;
  return judge.abandon("fail", timedOut(plan), report);
}

function stopAfter(milliseconds: number): () => boolean {
  const deadline = now() + milliseconds;
  let nextLook = 0;
  return () => {
    const time = now();
    if (time < nextLook) return false;
    if (time > deadline || isInterrupted()) return true;
    nextLook = Math.min(time + LOOK_PERIOD, deadline);
    return false;
  };
}

function isInterrupted(): boolean {
  return existsSync(join(scratch, STOP_FILE));
}

/** What it means that a run has been stopped. */
function stopped(): Pick<TestResult, "verdict" | "reason"> {
  return isInterrupted()
    ? { verdict: "unfinished", reason: "interrupted" }
    : { verdict: "fail", reason: timedOut(plan) };
}

function resultOfError(error: unknown, judge: Judge): TestResult {
  if (error instanceof UsageError) {
    return judge.abandon("fail", "cannot run", shortenPaths(error.message));
  }
  const result = error instanceof KernelPanic
    ? judge.abandon("fail", "kernel panic", shortenPaths(error.message))
    : judge.abandon("fail", "the kernel threw", describe(error));
  return { ...result, brokeKernel: true };
}

function describe(error: unknown): string {
  return shortenPaths(error instanceof Error ? error.stack ?? error.message : Deno.inspect(error));
}
