// Carries out injected faults at a syscall. Which ones is the chooser's decision.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { errnoName, nameOf, signalName } from "../../abi/names.ts";
import { SI_KERNEL } from "../../abi/sigaction.ts";
import { SIGKILL } from "../../abi/signals.ts";
import { NO_FRAME } from "../../mm/frame_allocator.ts";
import type { Thread } from "../process/thread.ts";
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

/** Runs a call with faults: first delays, then bit flips and signals, then an error or the call. */
export function* tamper(call: Call, injections: readonly Injection[]): Blocking {
  const { thread } = call;
  const { kernel, tid, signals } = thread;
  const name = nameOf(kernel.numbers, call.number);
  const announce = (injection: Injection, what: string): void => {
    injection.fired();
    kernel.emit?.({ kind: "injection", pid: tid, what });
  };
  function* delay(edge: "delayEnter" | "delayExit"): Blocking {
    for (const injection of injections) {
      const time = injection.fault[edge];
      if (time === undefined || thread.hasEnded) continue;
      announce(injection, `${time / 1e6} ms ${edge === "delayEnter" ? "before" : "after"} ${name}`);
      yield { reason: "the end of an injected delay", deadline: kernel.clock.now + time };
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
      announce(injection, `a flip of bit ${flip} of segment ${segment}, at ${name}`);
    }
    if (signal === undefined) continue;
    announce(injection, `${signalName(signal)} at ${name}`);
    signalThread(thread, signalInfo(signal, SI_KERNEL));
  }
  if (injections.some(({ fault }) => fault.signal === SIGKILL)) return NO_RETURN;

  const failure = injections.find(({ fault }) => fault.error !== undefined);
  if (failure) {
    announce(failure, `${errnoName(failure.fault.error!)} from ${name}`);
    call.injected = true;
  }
  const outcome = failure ? -failure.fault.error! : call.start();
  const result = yield* resultOf(outcome);
  yield* delay("delayExit");
  return result;
}

/** False if there is no such bit, or no frame for it. */
function flipBit({ kernel }: Thread, id: number, bit: number): boolean {
  kernel.footprint?.touchesAll();
  const segment = kernel.subsystems.map((subsystem) => subsystem.segment?.(id)).find(Boolean);
  const offset = Math.floor(bit / 8);
  if (!segment || offset >= segment.size) return false;
  const frame = segment.memory.frameAt(Math.floor(offset / PAGE_SIZE));
  if (frame === NO_FRAME) return false;
  kernel.memory.ram.toChange(frame, offset % PAGE_SIZE, 1)[0] ^= 1 << bit % 8;
  return true;
}
