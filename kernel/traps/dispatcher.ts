// Runs a syscall: calls its handler, parks that while it blocks, and hands the result back.

import { EFAULT } from "../../abi/errno.ts";
import { tamper } from "../inject/injection.ts";
import { checkInvariants } from "../invariants.ts";
import type { Thread } from "../process/thread.ts";
import { ERESTARTNOHAND, ERESTARTSYS, isInterrupted } from "../scheduling/wait.ts";
import { Call } from "./call.ts";
import type { Word } from "./context.ts";
import { NO_RETURN } from "./syscall.ts";

/** Starts the syscall that the current thread has trapped with. */
export function dispatch(thread: Thread, number: number, words: readonly Word[]): void {
  const { emit, chooser } = thread.kernel;
  const call = new Call(thread, number, words);
  if (emit) call.text = call.describe();
  const injections = chooser.chooseInjections?.(thread, call);
  thread.call = call;
  const outcome = injections?.length ? tamper(call, injections) : call.start();
  if (typeof outcome === "number") return finish(call, outcome);
  call.handler = outcome;
  continueCall(call);
}

/** Runs a blocking handler until it waits or returns. */
export function continueCall(call: Call): void {
  const { thread } = call;
  const { kernel, tid } = thread;
  let step = call.handler!.next(thread.wakeup);
  while (!step.done && isInterrupted(thread, step.value)) step = call.handler!.next("interrupted");
  if (step.done) return finish(call, step.value);
  kernel.scheduler.block(thread, step.value);
  if (!call.text) return;
  kernel.emit?.({ kind: "blocked", pid: tid, ...call.text, waitsFor: step.value.reason });
}

function finish(call: Call, result: number): void {
  const { thread, number, words, syscall, text, injected } = call;
  const { kernel, tid } = thread;
  call.end();
  kernel.failures.note(call, result);
  // A copy that was refused has left no trace of the mapping that it missed.
  if (result === -EFAULT) kernel.footprint?.touchesAll();
  const interrupted = result <= -ERESTARTSYS && result >= -ERESTARTNOHAND;
  if (interrupted) thread.interruption = -result;
  else if (result !== NO_RETURN) thread.context.finishSyscall(result);
  if (text) {
    kernel.emit?.({
      kind: "syscall",
      pid: tid,
      ...text,
      result: interrupted ? "interrupted" : result === NO_RETURN ? "no return" : result,
      returnsAddress: syscall?.returns === "address",
      ...injected && { injected },
    });
  }
  kernel.chooser.observe?.(thread, { kind: "call", number, words, syscall, result });
  if (kernel.config.checkEverySyscall) checkInvariants(kernel);
}
