// Notes on failed calls, from which a later crash or error is explained.

import { ENOSYS } from "../../abi/errno.ts";
import { errnoName, nameOf } from "../../abi/names.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Image, Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import type { Call } from "../traps/call.ts";
import { NO_RETURN } from "../traps/syscall.ts";
import { ExecLog } from "./exec_log.ts";
import { FileLog } from "./file_log.ts";
import { LostWriteLog } from "./lost_write_log.ts";
import { OverrunLog } from "./overrun_log.ts";
import { placeOfCall } from "./place_of_call.ts";
import { MAX_NOTES, type MissingFeature, type Report } from "./report.ts";

/** Every number from here up is noted as this one, so that the notes stay few. */
const UNKNOWN_CALL = 1024;
/** The calls and features that the C library or Go's runtime tries, and does without. */
const PROBED = ["rseq", "clone3", "PR_SET_VMA", "CLONE_PIDFD", "P_PIDFD"];
/** Two more, `riscv_hwprobe` and `fchmodat2`. They have no names here, since a module may have their numbers. */
const PROBED_NUMBERS = [258, 452];
const WRITES: readonly number[] = [SYSCALL_NUMBERS.write, SYSCALL_NUMBERS.writev];
const EXECS: readonly number[] = [SYSCALL_NUMBERS.execve, SYSCALL_NUMBERS.execveat];

/** What one run's calls were refused, and the stores that went too far. */
export class FailureLog {
  readonly overruns: OverrunLog = new OverrunLog();
  readonly lostWrites: LostWriteLog = new LostWriteLog();
  readonly #unsupported = new Set<string>();
  /** The first use of each, by call and feature. */
  readonly #missing = new Map<string, MissingFeature>();
  #failedMappings: WeakMap<Image, string> | undefined;
  #failedAllocations: WeakMap<Image, string> | undefined;
  readonly #execs = new ExecLog();
  readonly #files = new FileLog();
  /** Whether a call has failed since an error was last printed. */
  #awaitsError = false;

  /** Hears of each call as it ends, while its thread still stands at it. */
  note(call: Call, result: number): void {
    if (this.#awaitsError && result > 0 && printsError(call)) this.#noteError(call.thread);
    if (call.path !== undefined && !call.injected && !call.wasRefusedFrame) {
      (EXECS.includes(call.number) ? this.#execs : this.#files).note(call, call.path, result);
    }
    if (call.number === SYSCALL_NUMBERS.clone) this.#noteChild(call, result);
    this.lostWrites.note(call);
    if (result >= 0 || result === NO_RETURN) return;
    this.#awaitsError = true;
    if (call.syscall?.returns === "address") this.#noteFailedMapping(call, -result);
    if (call.missingFeature || (result === -ENOSYS && !call.injected)) {
      this.#noteMissing(call, -result);
    }
  }

  /** The last call that gave a program -1 for an address, in words. */
  failedMapping({ image }: Process): string | undefined {
    return this.#failedMappings?.get(image);
  }

  /** Hears that an allocator function is made to fail. */
  noteFailedAllocation({ process, context }: Thread): void {
    const { function: called = "a call of the library" } = placeOfCall(context);
    (this.#failedAllocations ??= new WeakMap()).set(process.image, called);
  }

  /** The library function in which a program last had an allocation fail. */
  failedAllocation({ image }: Process): string | undefined {
    return this.#failedAllocations?.get(image);
  }

  /** Its part of the report. */
  summary(): Pick<
    Report,
    | "unsupportedCalls"
    | "missingFeatures"
    | "failedExecs"
    | "refusedFiles"
    | "missingFiles"
    | "overruns"
    | "lostWrites"
  > {
    return {
      ...this.#unsupported.size > 0 && { unsupportedCalls: [...this.#unsupported] },
      ...this.#missing.size > 0 && { missingFeatures: [...this.#missing.values()] },
      ...this.#execs.summary(),
      ...this.#files.summary(),
      ...this.overruns.summary(),
      ...this.lostWrites.summary(),
    };
  }

  #noteError(thread: Thread): void {
    this.#awaitsError = false;
    for (const notes of [this.#missing, this.#execs.notes]) {
      for (const note of notes.values()) note.errorFollowed = true;
    }
    this.#files.noteError(thread);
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
    const child = thread.kernel.processes.get(pid);
    if (!child || child.hasExeced) return;
    for (const notes of [this.#failedMappings, this.#failedAllocations]) {
      const failure = notes?.get(thread.process.image);
      if (failure) notes!.set(child.image, failure);
    }
  }

  #noteMissing({ thread, number, missingFeature: feature, reason }: Call, errno: number): void {
    const call = nameOf(SYSCALL_NUMBERS, Math.min(number, UNKNOWN_CALL));
    if (PROBED.includes(feature ?? call) || PROBED_NUMBERS.includes(number)) return;
    if (errno === ENOSYS) this.#unsupported.add(call);
    const key = `${call} ${feature}`;
    if (this.#missing.has(key) || this.#missing.size >= MAX_NOTES) return;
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

/** Whether a call writes to standard error. `perror` may do that through a copy of descriptor 2. */
function printsError({ number, words, thread: { files } }: Call): boolean {
  if (!WRITES.includes(number)) return false;
  const descriptor = Number(words[0]);
  const file = files.descriptor(descriptor)?.file;
  return descriptor >= 2 && file === files.descriptor(2)?.file && !!file?.inode.kind.console;
}
