// Carries out injected faults at a syscall. Which ones is the chooser's decision.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { errnoName, nameOf, signalName } from "../../abi/names.ts";
import { SI_KERNEL } from "../../abi/sigaction.ts";
import { SIGKILL } from "../../abi/signals.ts";
import type { Thread } from "../process/thread.ts";
import { inBytes } from "../report/text.ts";
import { type Blocking, resultOf } from "../scheduling/wait.ts";
import { signalThread } from "../signals/send.ts";
import { signalInfo } from "../signals/signal_info.ts";
import type { Call } from "../traps/call.ts";
import { NO_RETURN } from "../traps/syscall.ts";
import type { Fault } from "./rule.ts";

/** A fault to inject now. */
export interface Injection {
  readonly fault: Fault;
  /** Called if it had an effect. */
  fired(): void;
}

/** Runs a call with faults: first delays, then bit flips and signals, then a made-up result or the call. */
export function* tamper(call: Call, injections: readonly Injection[]): Blocking {
  const { thread } = call;
  const { kernel, signals } = thread;
  const name = nameOf(kernel.numbers, call.number);
  function* delay(edge: "delayEnter" | "delayExit"): Blocking {
    for (const injection of injections) {
      const time = injection.fault[edge];
      if (time === undefined || thread.hasEnded) continue;
      const when = edge === "delayEnter" ? "before" : "after";
      announce(thread, injection, `${time / 1e6} ms ${when} ${name}`);
      yield {
        reason: "the end of an injected delay",
        deadline: kernel.clock.now + time,
        onlyKillInterrupts: !kernel.signalPolicy.endsDelays,
      };
    }
    return 0;
  }

  // A fault does not wait for a gate to open, so a search must not hold the call there.
  if (kernel.footprint && call.gate()) kernel.footprint.looksAt("waiters");
  yield* delay("delayEnter");
  if (signals.killedBy) return NO_RETURN;
  for (const injection of injections) {
    const { flip, segment = 0, signal } = injection.fault;
    if (flip !== undefined && flipBit(thread, segment, flip)) {
      announce(thread, injection, `a flip of bit ${flip} of segment ${segment}, at ${name}`);
    }
    if (signal !== undefined) injectSignal(thread, injection, `at ${name}`);
  }
  if (injections.some(({ fault }) => fault.signal === SIGKILL)) return NO_RETURN;

  const faked = injections.find(({ fault }) => (fault.error ?? fault.retval) !== undefined);
  const short = injections.find(({ fault }) => fault.short !== undefined);
  const result = faked
    ? fakeResult(call, name, faked)
    : yield* (short ? cutShort(call, name, short) : resultOf(call.start()));
  yield* delay("delayExit");
  return result;
}

/** Sends a thread the signal of a fault. `when` completes the line in the trace. */
export function injectSignal(thread: Thread, injection: Injection, when: string): void {
  const signal = injection.fault.signal!;
  announce(thread, injection, `${signalName(signal)} ${when}`);
  signalThread(thread, signalInfo(signal, SI_KERNEL));
}

function announce({ kernel, tid }: Thread, injection: Injection, what: string): void {
  injection.fired();
  kernel.emit?.({ kind: "injection", pid: tid, what });
}

/** Ends a call that is not made. An error comes as Linux gives it, but a `retval` is only returned. */
function fakeResult(call: Call, name: string, injection: Injection): number {
  const { thread, syscall } = call;
  const { error, retval = -error! } = injection.fault;
  announce(thread, injection, `${retval < 0 ? errnoName(-retval) : retval} from ${name}`);
  call.injected = true;
  if (error === undefined) return retval;
  thread.kernel.failures.lostWrites.noteFailure(call, -error);
  const values = syscall?.fail && call.values();
  if (!values) return -error;
  call.declare();
  return syscall.fail!(error, values, thread);
}

function* cutShort(call: Call, name: string, injection: Injection): Blocking {
  const { thread } = call;
  call.cut = { most: injection.fault.short! };
  const result = yield* resultOf(call.start());
  if (!call.cut.applies || result !== call.cut.most) return result;
  announce(thread, injection, `only ${inBytes(result)} from ${name}`);
  call.injected = true;
  thread.kernel.failures.lostWrites.noteFailure(call, result);
  return result;
}

/** False if there is no such bit, or no frame for it. */
function flipBit({ kernel }: Thread, id: number, bit: number): boolean {
  kernel.footprint?.touchesAll();
  const segment = kernel.subsystems.map((subsystem) => subsystem.segment?.(id)).find(Boolean);
  const offset = Math.floor(bit / 8);
  if (!segment || offset >= segment.size) return false;
  const frame = segment.memory.frameAt(Math.floor(offset / PAGE_SIZE), "store");
  if (frame < 0) return false;
  kernel.memory.ram.toChange(frame, offset % PAGE_SIZE, 1)[0] ^= 1 << bit % 8;
  return true;
}
