// Runs a syscall: finds its declaration, decodes the arguments, calls the handler, parks it while
// it blocks, and hands the result back.

import { EINVAL, ENOSYS } from "../abi/errno.ts";
import { hex, nameOf } from "../abi/names.ts";
import { SYSCALL_NUMBERS } from "../abi/syscall_numbers.ts";
import { fitsRegister } from "./arguments.ts";
import type { Word } from "./context.ts";
import { checkInvariants } from "./invariants.ts";
import type { Process } from "./process.ts";
import type { CallText } from "./report/events.ts";
import { NO_RETURN, type Syscall } from "./syscall.ts";
import { type Blocking, ERESTARTNOHAND, ERESTARTSYS } from "./wait.ts";

/** A syscall whose handler may block. */
export interface Call {
  readonly syscall: Syscall;
  readonly handler: Blocking;
  /** Made at entry, while the buffers still hold what was passed; only when someone watches. */
  readonly text: CallText | undefined;
}

/** Starts the syscall that the current process has trapped with. */
export function dispatch(process: Process, number: number, words: readonly Word[]): void {
  const syscall = process.kernel.syscalls.get(number);
  const text = process.kernel.emit && describe(process, number, syscall, words);
  if (!syscall) return finish(process, syscall, text, -ENOSYS);
  const values: unknown[] = [];
  for (const argument of syscall.args) {
    const word = words[values.length] ?? 0;
    if (!fitsRegister(word)) return finish(process, syscall, text, -EINVAL);
    values.push(argument.decode(word));
  }
  const outcome = syscall.handler(process, ...values);
  if (typeof outcome === "number") finish(process, syscall, text, outcome);
  else continueCall(process, { syscall, handler: outcome, text });
}

/** Runs a blocking handler until it waits or returns. */
export function continueCall(process: Process, call: Call): void {
  const { kernel, pid } = process;
  let step = call.handler.next(process.wakeup);
  while (!step.done && process.signals.deliverable()) step = call.handler.next("interrupted");
  if (step.done) {
    process.call = undefined;
    return finish(process, call.syscall, call.text, step.value);
  }
  process.call = call;
  kernel.scheduler.block(process, step.value);
  if (call.text) kernel.emit?.({ kind: "blocked", pid, ...call.text, waitsFor: step.value.reason });
}

function finish(
  process: Process,
  syscall: Syscall | undefined,
  text: CallText | undefined,
  result: number,
): void {
  const { kernel, pid } = process;
  const interrupted = result === -ERESTARTSYS || result === -ERESTARTNOHAND;
  if (interrupted) process.interruption = -result;
  else if (result !== NO_RETURN) process.context.finishSyscall(result);
  if (text) {
    kernel.emit?.({
      kind: "syscall",
      pid,
      ...text,
      result: interrupted ? "interrupted" : result === NO_RETURN ? "no return" : result,
      returnsAddress: syscall?.returns === "address",
    });
  }
  if (kernel.config.checkEverySyscall) checkInvariants(kernel);
}

function describe(
  process: Process,
  number: number,
  syscall: Syscall | undefined,
  words: readonly Word[],
): CallText {
  const args = syscall?.args.map((argument, index) => {
    const word = words[index] ?? 0;
    return fitsRegister(word)
      ? argument.format(word, process.space, words[index + 1] ?? 0)
      : String(word);
  });
  return { name: syscall?.name ?? nameOf(SYSCALL_NUMBERS, number), args: args ?? words.map(hex) };
}
