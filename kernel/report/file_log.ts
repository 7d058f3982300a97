// Notes on the files that a program would have found, or could have made, on its author's computer.

import { EACCES, ENOENT } from "../../abi/errno.ts";
import { O_CREAT, W_OK } from "../../abi/fcntl.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Thread } from "../process/thread.ts";
import type { Call } from "../traps/call.ts";
import type { SourceLocation } from "../traps/context.ts";
import { placeOfCall } from "./place_of_call.ts";
import { type FailedPath, MAX_NOTES, type Report } from "./report.ts";
import { isSession, isShell } from "./shell.ts";

const {
  bind,
  chdir,
  linkat,
  mkdirat,
  mknodat,
  newfstatat,
  openat,
  renameat2,
  symlinkat,
  unlinkat,
} = SYSCALL_NUMBERS;
const MAKING: readonly number[] = [openat, mkdirat, mknodat, bind, linkat, symlinkat, renameat2];
const MAX_EXAMINED = 1000;
/** An error is about a failed call if it is printed within this many steps, which `perror` needs few of. */
const SOON = 1000;
/** Libraries look for much under these, and do without it. */
const SYSTEM_FOLDER = /^\/(dev|etc|lib|lib64|proc|sys|usr)\//;

/** The files that one run missed in its working folder, or could not make there. */
export class FileLog {
  /** By path. */
  readonly notes: Map<string, FailedPath> = new Map();
  /** Whose call each note is of, and how many steps that thread had run by then. */
  readonly #origins = new Map<FailedPath, { by: Thread; steps: number }>();
  /** Finding a call's line is slow, so each failure is looked into once, and only so many are. */
  readonly #examined = new Set<string>();
  /** A file that a program has removed is not missing for want of a copy. */
  readonly #removed = new Set<string>();
  /** Once a program has gone to `/` by itself, another first folder would be no cure. */
  #hasEnteredRoot = false;

  /** Hears of a call with a path as it ends. */
  note(call: Call, path: string, result: number): void {
    if (result >= 0) return this.#noteSuccess(call, path);
    const { process, context } = call.thread;
    const matters = result === -EACCES
      ? !this.#hasEnteredRoot && isRefusedByRoot(call, path)
      : result === -ENOENT && isSearch(call, path) && !this.#removed.has(keyOf(path));
    if (!matters || this.notes.size >= MAX_NOTES || this.#examined.size >= MAX_EXAMINED) return;
    const failure = `${result} ${path}`;
    if (this.#examined.has(failure)) return;
    // In a session, the shell and its utilities have told the user already.
    if (!context.callStack && [process, process.parent ?? process].some(isSession)) return;
    this.#examined.add(failure);
    if (context.callStack?.().some(isInLoader)) return;
    const place = placeOfCall(context);
    if (path.startsWith("/") && place.function !== "ftok") return;
    const note = { call: call.syscall!.name, path, errno: -result, ...place, errorFollowed: false };
    this.notes.set(keyOf(path), note);
    this.#origins.set(note, { by: call.thread, steps: call.thread.steps });
  }

  /** Hears that a thread has printed an error. Many programs look for a file that they can do without, so only a fresh note counts. */
  noteError(thread: Thread): void {
    for (const note of this.notes.values()) {
      const { by, steps } = this.#origins.get(note)!;
      note.errorFollowed ||= by === thread && thread.steps - steps < SOON;
    }
  }

  /** Its part of the report. */
  summary(): Pick<Report, "refusedFiles" | "missingFiles"> {
    return Object.groupBy(
      this.notes.values(),
      ({ errno }) => errno === EACCES ? "refusedFiles" : "missingFiles",
    );
  }

  #noteSuccess({ number, thread: { files, kernel } }: Call, path: string): void {
    if (number === chdir && files.cwd === kernel.fs.root) this.#hasEnteredRoot = true;
    if (number === unlinkat && this.#removed.size < MAX_EXAMINED) this.#removed.add(keyOf(path));
    // The program was only early, or has made the file itself.
    if (this.notes.size > 0) this.notes.delete(keyOf(path));
  }
}

/** Whether a call was to make a name in the working folder, and that is `/`, which is root's. */
function isRefusedByRoot({ number, thread }: Call, path: string): boolean {
  const { root } = thread.kernel.fs;
  const name = keyOf(path).replace(/\/+$/, "");
  return MAKING.includes(number) && thread.files.cwd === root &&
    !root.allows(thread.credentials, W_OK) && !name.includes("/") && !root.has(name);
}

/** Whether a call looked for a file of the user's own. By an absolute path, only `ftok` counts. */
function isSearch({ number, words, thread }: Call, path: string): boolean {
  // A shell looks for commands, patterns and the operands of `test`.
  if (isShell(thread.process)) return false;
  if (path.startsWith("/")) {
    return number === newfstatat && !!thread.context.callStack && !SYSTEM_FOLDER.test(path);
  }
  const opens = number === openat && !(Number(words[2]) & O_CREAT);
  return path !== "" && (opens || number === newfstatat);
}

/** The loader tries folder after folder. A static program has its own copy, for `dlopen`. */
function isInLoader({ library, function: name }: SourceLocation): boolean {
  return /^(ld-|_dl_)/.test(library ?? name ?? "");
}

function keyOf(path: string): string {
  return path.replace(/^(\.\/+)+/, "");
}
