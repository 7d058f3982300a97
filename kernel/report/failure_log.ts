// Notes on failed calls, from which a later crash or error is explained.

import { ENOSYS } from "../../abi/errno.ts";
import { errnoName, nameOf } from "../../abi/names.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Image, Process } from "../process/process.ts";
import type { Call } from "../traps/call.ts";
import type { SourceLocation, UserContext } from "../traps/context.ts";
import { NO_RETURN } from "../traps/syscall.ts";
import type { MissingFeature, Report } from "./report.ts";

/** Every number from here up is noted as this one, so that the notes stay few. */
const UNKNOWN_CALL = 1024;
/** A report keeps this many missing features. */
const MAX_MISSING = 100;
/** The calls and features that the C library or Go's runtime tries, and does without. */
const PROBED = ["rseq", "clone3", "PR_SET_VMA", "CLONE_PIDFD", "P_PIDFD"];
/** Two more, `riscv_hwprobe` and `fchmodat2`. They have no names here, since a module may have their numbers. */
const PROBED_NUMBERS = [258, 452];
const WRITES: readonly number[] = [SYSCALL_NUMBERS.write, SYSCALL_NUMBERS.writev];

/** What one run's calls were refused. */
export class FailureLog {
  readonly #unsupported = new Set<string>();
  /** The first use of each, by call and feature. */
  readonly #missing = new Map<string, MissingFeature>();
  #failedMappings: WeakMap<Image, string> | undefined;

  /** Hears of each call as it ends, while its thread still stands at it. */
  note(call: Call, result: number): void {
    if (this.#missing.size > 0 && WRITES.includes(call.number) && Number(call.words[0]) === 2) {
      for (const missing of this.#missing.values()) missing.errorFollowed = true;
    }
    if (this.#failedMappings && call.number === SYSCALL_NUMBERS.clone) {
      this.#noteChild(call, result);
    }
    if (result >= 0 || result === NO_RETURN) return;
    if (call.syscall?.returns === "address") this.#noteFailedMapping(call, -result);
    if (call.missingFeature || (result === -ENOSYS && !call.injected)) {
      this.#noteMissing(call, -result);
    }
  }

  /** The last call that gave a program -1 for an address, in words. */
  failedMapping({ image }: Process): string | undefined {
    return this.#failedMappings?.get(image);
  }

  /** Its part of the report. */
  summary(): Pick<Report, "unsupportedCalls" | "missingFeatures"> {
    return {
      ...this.#unsupported.size > 0 && { unsupportedCalls: [...this.#unsupported] },
      ...this.#missing.size > 0 && { missingFeatures: [...this.#missing.values()] },
    };
  }

  #noteFailedMapping({ thread, syscall, reason, injected }: Call, errno: number): void {
    const why = injected ? " (injected)" : reason ? `: ${reason}` : "";
    (this.#failedMappings ??= new WeakMap()).set(
      thread.process.image,
      `${syscall!.name} returned when it failed with ${errnoName(errno)}${why}`,
    );
  }

  /** A child has its parent's pointers. */
  #noteChild({ thread }: Call, pid: number): void {
    const [failure, child] = [this.failedMapping(thread.process), thread.kernel.processes.get(pid)];
    if (failure && child && !child.hasExeced) this.#failedMappings!.set(child.image, failure);
  }

  #noteMissing({ thread, number, missingFeature: feature, reason }: Call, errno: number): void {
    const call = nameOf(SYSCALL_NUMBERS, Math.min(number, UNKNOWN_CALL));
    if (PROBED.includes(feature ?? call) || PROBED_NUMBERS.includes(number)) return;
    if (errno === ENOSYS) this.#unsupported.add(call);
    const key = `${call} ${feature}`;
    if (this.#missing.has(key) || this.#missing.size >= MAX_MISSING) return;
    this.#missing.set(key, {
      call,
      ...feature && { feature },
      errno,
      ...reason && { reason },
      ...placeOfCall(thread.context),
      errorFollowed: false,
    });
  }
}

/** The program's own line, and the library function that it called there. */
function placeOfCall(context: UserContext): Pick<MissingFeature, "function" | "location"> {
  const location = context.location();
  const { caller } = location ?? {};
  const frames = caller && context.callStack?.();
  if (!frames) return location ? { location } : {};
  const isCaller = ({ function: name, line }: SourceLocation): boolean =>
    name === caller.function && line === caller.line;
  const called = frames[frames.findIndex(isCaller) - 1]?.function;
  // A function without a symbol goes by its address, which would tell nobody anything.
  return { ...called && !called.startsWith("0x") && { function: called }, location: caller };
}
