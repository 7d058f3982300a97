// The kernel's main loop: pick a process, resume it, handle its trap, and again.

import { errnoName } from "../abi/names.ts";
import { SI_KERNEL } from "../abi/sigaction.ts";
import { SIGABRT, SIGKILL } from "../abi/signals.ts";
import { WEXITSTATUS, WIFEXITED, WTERMSIG } from "../abi/wait.ts";
import { KernelPanic } from "../mm/panic.ts";
import { roundRobin } from "./chooser.ts";
import type { Executable, Turn } from "./context.ts";
import type { Credentials } from "./credentials.ts";
import { continueCall, dispatch } from "./dispatcher.ts";
import { checkInvariants } from "./invariants.ts";
import type { Kernel } from "./kernel.ts";
import { die, exit, load, spawn } from "./lifecycle.ts";
import type { Process } from "./process.ts";
import { reportAccess } from "./report/access.ts";
import type { BlockedProcess, Report } from "./report/report.ts";
import { deliverSignals } from "./signals/deliver.ts";
import { sendSignal } from "./signals/send.ts";
import { signalInfo } from "./signals/state.ts";
import { UsageError } from "./usage_error.ts";
import { handleUserFault } from "./user_fault.ts";

/** The status of a run that did not finish, as `timeout` has it. */
const UNFINISHED = 124;

/** A program and the terms that it runs on. */
export interface Job {
  readonly executable: Executable;
  readonly argv: readonly string[];
  /** `NAME=VALUE` strings. */
  readonly environment?: readonly string[];
  readonly credentials: Credentials;
  readonly maxSteps: number;
}

/** Runs a program until every process has ended or none can go on, then shuts the kernel down. */
export function run(kernel: Kernel, job: Job): Omit<Report, "stdout" | "stderr"> {
  const image = load(kernel, job.executable, job.argv[0] ?? "", job.argv, job.environment ?? []);
  if (typeof image === "number") {
    throw new UsageError(`cannot start the program: ${errnoName(-image)}`);
  }
  const first = kernel.first = spawn(kernel, image, job.credentials);
  if (kernel.chooser.failsFrame) kernel.memory.refusesFrame = () => refusesFrame(kernel);
  const stop = schedule(kernel, job.maxSteps);
  checkInvariants(kernel);

  const status = first.waitStatus ?? 0;
  const exited = WIFEXITED(status);
  const report = {
    outcome: stop ?? (exited ? "exited" as const : "killed" as const),
    status: stop ? UNFINISHED : exited ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
    steps: kernel.clock.steps,
    deaths: kernel.deaths,
    blocked: kernel.living().map(describeUnfinished),
    leftovers: kernel.subsystems.flatMap((subsystem) => subsystem.leftovers?.() ?? []),
  };
  shutDown(kernel);
  return report;
}

function schedule(kernel: Kernel, maxSteps: number): "deadlock" | "step-limit" | undefined {
  const { clock, scheduler, chooser, config } = kernel;
  const watched = chooser.observesAll
    ? "all"
    : chooser.observe || config.traceAccesses
    ? "shared"
    : "none";
  const turn: Turn = { clock, endStep: 0, contended: false, watched };
  kernel.running = kernel.first;
  while (kernel.processes.size > 0) {
    if (clock.steps >= maxSteps) return "step-limit";
    clock.fireDueTimers();
    if (clock.hasTimers && chooser.skipsTime?.(scheduler.ready, scheduler.current)) clock.jump();
    const preempted = scheduler.turnOver ? undefined : scheduler.current?.tid;
    const process = scheduler.pick(chooser);
    if (!process) {
      if (clock.jump()) continue;
      return "deadlock";
    }
    if (process !== kernel.running) {
      kernel.running = process;
      kernel.emit?.({ kind: "switch", pid: process.tid, ...preempted && { preempted } });
    }
    turn.endStep = Math.min(scheduler.turnEnd, maxSteps);
    turn.contended = chooser.eager && scheduler.ready.length > 0;
    const start = clock.steps;
    advance(process, turn);
    process.steps += clock.steps - start;
    process.timers.tick();
    if (process.state !== "zombie") continue;
    kernel.emit?.({ kind: "exit", pid: process.pid, waitStatus: process.waitStatus! });
  }
}

/** Runs the current process up to its next preemption point. */
function advance(process: Process, turn: Turn): void {
  if (process.call) return continueCall(process, process.call);
  deliverSignals(process);
  while (process.state === "runnable") {
    const trap = process.context.resume(turn);
    switch (trap.kind) {
      case "preemption":
        return;
      case "watched":
        reportAccess(process, trap.step);
        if (trap.preempts) return;
        break;
      case "syscall":
        turn.clock.steps++;
        return dispatch(process, trap.number, trap.args);
      case "abort":
        return die(process, {
          signal: SIGABRT,
          cause: "exception",
          stack: trap.stack,
          location: trap.location,
        });
      case "fault":
        handleUserFault(process, trap.address, trap.access);
    }
  }
}

function refusesFrame({ chooser, running, emit }: Kernel): boolean {
  if (!chooser.failsFrame?.(running!)) return false;
  emit?.({ kind: "injection", pid: running!.tid, what: "no frame for an allocation" });
  return true;
}

function describeUnfinished({ pid, state, wait, context }: Process): BlockedProcess {
  const waitsFor = wait?.reason ?? (state === "stopped" ? "SIGCONT" : "its next turn");
  const location = context.location();
  return { pid, waitsFor, ...location && { location } };
}

/** Ends whatever is left, unwatched, and checks that every frame has come back. */
function shutDown(kernel: Kernel): void {
  kernel.emit = undefined;
  kernel.chooser = roundRobin;
  for (const process of kernel.living()) sendSignal(process, signalInfo(SIGKILL, SI_KERNEL));
  for (let process; (process = kernel.scheduler.pick(roundRobin));) {
    // A blocked call runs to its end first, to take back whatever it has queued.
    if (process.call) continueCall(process, process.call);
    exit(process, SIGKILL);
  }
  for (const subsystem of kernel.subsystems) subsystem.shutDown?.();
  kernel.fs.shutDown();
  checkInvariants(kernel);
  const charged = kernel.memory.ram.bytes.length - kernel.memory.spareBytes;
  if (charged !== 0) throw new KernelPanic(`${charged} bytes of the kernel's records are leaked`);
}
