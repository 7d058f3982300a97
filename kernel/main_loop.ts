// The kernel's main loop: pick a thread, resume it, handle its trap, and again.

import { SIGABRT } from "../abi/signals.ts";
import { refusesAllocation, tamperAfterAccess } from "./inject/moments.ts";
import { checkInvariants } from "./invariants.ts";
import type { Kernel } from "./kernel.ts";
import { LOOK_PERIOD } from "./outside.ts";
import { die } from "./process/exit.ts";
import type { Thread } from "./process/thread.ts";
import { reportAccess } from "./report/access.ts";
import { blame } from "./report/blame.ts";
import { arriveAtWord, arrivesAtGate } from "./scheduling/arrival.ts";
import { deliverSignals } from "./signals/deliver.ts";
import type { Trap, Turn } from "./traps/context.ts";
import { continueCall, dispatch } from "./traps/dispatcher.ts";
import { handleException, handleUserFault } from "./traps/user_fault.ts";

/** Runs until every process has ended, or else says why it stopped. */
export function mainLoop(
  kernel: Kernel,
  maxSteps: number,
): "deadlock" | "step-limit" | "interrupted" | undefined {
  const { clock, scheduler, chooser, outside } = kernel;
  const watched = chooser.observesAll
    ? "all"
    : chooser.observe || chooser.injectsAt?.stores
    ? "shared"
    : "none";
  const { points, tracer } = chooser;
  const turn: Turn = {
    clock,
    outside,
    watched,
    points,
    tracer,
    refusesAllocation: chooser.injectsAt?.allocations
      ? refusesAllocation.bind(null, kernel)
      : undefined,
    endStep: 0,
    contended: false,
    afterSwitch: false,
    hasArrived: false,
  };
  if (kernel.first) kernel.switchTo(kernel.first.leader);
  for (let nextLook = LOOK_PERIOD; kernel.processes.size > 0;) {
    if (clock.steps >= maxSteps) return "step-limit";
    if (clock.steps >= nextLook) {
      nextLook = clock.steps + LOOK_PERIOD;
      if (outside.look(false) === "stop") return "interrupted";
    }
    if (!points) clock.fireDueTimers();
    while (clock.hasTimers && chooser.skipsTime?.(scheduler.ready, scheduler.current)) clock.jump();
    const preempted = scheduler.turnOver ? undefined : scheduler.current?.tid;
    const thread = scheduler.pick(chooser);
    if (!thread) {
      const found = outside.look(true);
      if (found === "stop") return "interrupted";
      if (found === "something" || clock.jump()) continue;
      return "deadlock";
    }
    turn.afterSwitch = thread !== kernel.running;
    if (turn.afterSwitch) {
      kernel.switchTo(thread);
      kernel.emit?.({ kind: "switch", pid: thread.tid, ...preempted && { preempted } });
    }
    turn.endStep = Math.min(scheduler.turnEnd, maxSteps);
    turn.contended = points !== undefined || (chooser.eager && scheduler.ready.length > 0);
    if (watched === "none") turn.watched = kernel.tracesAccesses ? "shared" : "none";
    tracer?.enter(thread);
    const start = clock.steps;
    if (advance(thread, turn) === "stop") return "interrupted";
    const { process } = thread;
    thread.steps += clock.steps - start;
    process.steps += clock.steps - start;
    process.timers.tick();
    if (!process.isZombie) continue;
    kernel.emit?.({ kind: "exit", pid: process.pid, waitStatus: process.waitStatus! });
  }
}

/** Runs the current thread up to its next preemption point. */
function advance(thread: Thread, turn: Turn): "stop" | void {
  const { call, kernel, signals } = thread;
  let trap: Trap | undefined = call && { kind: "syscall", number: call.number, args: call.words };
  try {
    // A thread that dies of another's signal does not even finish its call.
    if (call && (signals.killedBy?.taker ?? thread) === thread) {
      call.declare();
      return continueCall(call);
    }
    turn.hasArrived = thread.arrival !== undefined && !signals.isSignalled;
    thread.arrival = undefined;
    deliverSignals(thread);
    while (thread.state === "runnable") {
      trap = thread.context.resume(turn);
      turn.afterSwitch = false;
      switch (trap.kind) {
        case "preemption":
          return;
        case "stop":
          return "stop";
        case "watched":
          reportAccess(thread, trap.step);
          if (tamperAfterAccess(thread, trap.step) || trap.preempts) return;
          break;
        case "arrival":
          return arriveAtWord(thread, trap);
        case "syscall":
          if (turn.points && !turn.hasArrived && arrivesAtGate(thread, trap)) return;
          turn.clock.steps++;
          return dispatch(thread, trap.number, trap.args);
        case "abort":
          return die(thread, {
            signal: SIGABRT,
            cause: "exception",
            stack: trap.stack,
            location: trap.location,
          });
        case "exception":
          handleException(thread, trap);
          break;
        case "fault":
          // Without swap there would have been no such trap, and the schedule is to be the same.
          if (handleUserFault(thread, trap.address, trap.access) === "swapped in") continue;
          if (kernel.config.checkEverySyscall) checkInvariants(kernel);
      }
      // A handler that faults at once, again and again, never comes to a preemption point itself.
      if (trap.kind !== "watched" && turn.clock.steps >= turn.endStep) return;
    }
  } catch (error) {
    blame(error, thread, trap);
    throw error;
  }
}
