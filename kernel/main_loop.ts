// The kernel's main loop: pick a process, resume it, handle its trap, and again.

import { SIGABRT } from "../abi/signals.ts";
import { checkInvariants } from "./invariants.ts";
import type { Kernel } from "./kernel.ts";
import { die } from "./process/exit.ts";
import type { Process } from "./process/process.ts";
import { reportAccess } from "./report/access.ts";
import { blame } from "./report/blame.ts";
import { deliverSignals } from "./signals/deliver.ts";
import type { Trap, Turn } from "./traps/context.ts";
import { continueCall, dispatch } from "./traps/dispatcher.ts";
import { handleException, handleUserFault } from "./traps/user_fault.ts";

/** Runs until every process has ended, or else says why it stopped. */
export function mainLoop(kernel: Kernel, maxSteps: number): "deadlock" | "step-limit" | undefined {
  const { clock, scheduler, chooser, config } = kernel;
  const watched = chooser.observesAll
    ? "all"
    : chooser.observe || config.traceAccesses
    ? "shared"
    : "none";
  const turn: Turn = { clock, endStep: 0, contended: false, afterSwitch: false, watched };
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
    turn.afterSwitch = process !== kernel.running;
    if (turn.afterSwitch) {
      kernel.running = process;
      kernel.emit?.({ kind: "switch", pid: process.tid, ...preempted && { preempted } });
    }
    turn.endStep = Math.min(scheduler.turnEnd, maxSteps);
    turn.contended = chooser.eager && scheduler.ready.length > 0;
    const start = clock.steps;
    advance(process, turn);
    const { leader } = process;
    process.steps += clock.steps - start;
    leader.totalSteps += clock.steps - start;
    leader.timers.tick();
    if (leader.state !== "zombie") continue;
    kernel.emit?.({ kind: "exit", pid: leader.pid, waitStatus: leader.waitStatus! });
  }
}

/** Runs the current process up to its next preemption point. */
function advance(process: Process, turn: Turn): void {
  const { call, kernel } = process;
  let trap: Trap | undefined = call && { kind: "syscall", number: call.number, args: call.words };
  try {
    if (call) return continueCall(process, call);
    deliverSignals(process);
    while (process.state === "runnable") {
      trap = process.context.resume(turn);
      turn.afterSwitch = false;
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
        case "exception":
          handleException(process, trap);
          break;
        case "fault":
          handleUserFault(process, trap.address, trap.access);
          if (kernel.config.checkEverySyscall) checkInvariants(kernel);
      }
      // A handler that faults at once, again and again, never comes to a preemption point itself.
      if (trap.kind !== "watched" && turn.clock.steps >= turn.endStep) return;
    }
  } catch (error) {
    blame(error, process, trap);
    throw error;
  }
}
