// Runs a syscall: finds its declaration, decodes the arguments, calls the handler, parks it while
// it blocks, and hands the result back.

import { EINVAL, ENOSYS } from "../../abi/errno.ts";
import { hex, nameOf } from "../../abi/names.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import { tamper } from "../inject/injection.ts";
import { checkInvariants } from "../invariants.ts";
import type { Process } from "../process/process.ts";
import type { CallText } from "../report/events.ts";
import { type Blocking, ERESTARTNOHAND, ERESTARTSYS, interrupts } from "../scheduling/wait.ts";
import { fitsRegister } from "./arguments.ts";
import type { Word } from "./context.ts";
import { decodeArguments, NO_RETURN, type Syscall } from "./syscall.ts";

/** Every number from here up is noted as this one, so that the notes stay few. */
const UNKNOWN_CALL = 1024;

/** A syscall under way. */
export interface Call {
  readonly number: number;
  readonly words: readonly Word[];
  readonly syscall: Syscall | undefined;
  /** Made at entry, while the buffers still hold what was passed; only when someone watches. */
  text?: CallText;
  /** Its handler, if that may block. */
  handler?: Blocking;
  /** Whether its result is an injected one. */
  injected?: true;
}

/** Starts the syscall that the current process has trapped with. */
export function dispatch(process: Process, number: number, words: readonly Word[]): void {
  const { syscalls, emit, chooser } = process.kernel;
  const call: Call = { number, words, syscall: syscalls.get(number) };
  if (emit) call.text = describeCall(process, number, words);
  const injections = chooser.chooseInjections?.(process, number, words);
  const outcome = injections?.length
    ? tamper(process, call, injections, () => handle(process, call))
    : handle(process, call);
  if (typeof outcome === "number") return finish(process, call, outcome);
  call.handler = outcome;
  continueCall(process, call);
}

/** Runs a blocking handler until it waits or returns. */
export function continueCall(process: Process, call: Call): void {
  const { kernel, tid } = process;
  let step = call.handler!.next(process.wakeup);
  while (!step.done && interrupts(process.signals.deliverable()?.signo, step.value)) {
    step = call.handler!.next("interrupted");
  }
  if (step.done) {
    process.call = undefined;
    return finish(process, call, step.value);
  }
  process.call = call;
  kernel.scheduler.block(process, step.value);
  if (!call.text) return;
  kernel.emit?.({ kind: "blocked", pid: tid, ...call.text, waitsFor: step.value.reason });
}

function handle(process: Process, { syscall, words }: Call): number | Blocking {
  if (!syscall) return -ENOSYS;
  const values = decodeArguments(syscall, words);
  return values ? syscall.handler(process, ...values) : -EINVAL;
}

function finish(process: Process, call: Call, result: number): void {
  const { kernel, tid } = process;
  const { number, words, syscall, text, injected } = call;
  const interrupted = result === -ERESTARTSYS || result === -ERESTARTNOHAND;
  if (interrupted) process.interruption = -result;
  else if (result !== NO_RETURN) process.context.finishSyscall(result);
  if (result === -ENOSYS && !injected) kernel.unsupported.add(Math.min(number, UNKNOWN_CALL));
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
  kernel.chooser.observe?.(process, { kind: "call", number, words, result });
  if (kernel.config.checkEverySyscall) checkInvariants(kernel);
}

/** A call as the trace shows it. */
export function describeCall(process: Process, number: number, words: readonly Word[]): CallText {
  const syscall = process.kernel.syscalls.get(number);
  const args = syscall?.args.map((argument, index) => {
    const word = words[index] ?? 0;
    return fitsRegister(word)
      ? argument.format(word, process.space, words[index + 1] ?? 0)
      : String(word);
  });
  return { name: syscall?.name ?? nameOf(SYSCALL_NUMBERS, number), args: args ?? words.map(hex) };
}
