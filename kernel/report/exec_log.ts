// Notes on the programs that could not be started.

import { ELF_HEADER, isElf, problemInHeader } from "../../abi/elf.ts";
import { EACCES, ENOENT, ENOEXEC, ENOTDIR } from "../../abi/errno.ts";
import { WEXITSTATUS } from "../../abi/wait.ts";
import { Directory } from "../fs/directory.ts";
import type { RegularFile } from "../fs/regular_file.ts";
import type { Process } from "../process/process.ts";
import { readShebang } from "../process/shebang.ts";
import type { Thread } from "../process/thread.ts";
import type { Call } from "../traps/call.ts";
import { NO_RETURN } from "../traps/syscall.ts";
import { placeOfCall } from "./place_of_call.ts";
import { type FailedPath, MAX_NOTES, type Report } from "./report.ts";
import { isSession, isShell } from "./shell.ts";

const SOURCE_FILE = /\.(c|cc|cpp|cxx|ts|js)$/;
const IS_SOURCE = "it is a source file, which --bin FILE installs as the program /bin/NAME";
const HAS_NO_SHEBANG = "it is no binary, and has no #! line to name its interpreter";
const HAS_CRLF = "its #! line ends in a carriage return; save the file with Unix line ends";
const IS_IN_BIN = "no such file, but there is a /bin/";
/** What a shell ends with when it could not start its last command. */
const NOT_STARTED = [126, 127];

/** The failed calls of `execve` in one run. A search through several folders makes one note. */
export class ExecLog {
  /** By process, and the last part of the path. */
  readonly notes: Map<string, FailedPath> = new Map();
  /** A session's shell has told of each command that it could not start, so only the last is kept. */
  #lastTyped: { first: Process; note: FailedPath } | undefined;

  /** Hears of an `execve` as it ends. */
  note(call: Call, path: string, result: number): void {
    const { thread } = call;
    const { process, kernel: { first } } = thread;
    if (result === NO_RETURN) return this.#forgetSearch(process);
    const key = keyOf(process, path);
    const [errno, earlier] = [-result, this.notes.get(key)];
    const reason = call.reason ?? whyNotOpened(thread, path, errno);
    if (earlier && !isAbsent(earlier)) return;
    if (earlier && isAbsent({ errno, reason })) {
      if (earlier.path !== path) earlier.path = baseName(path);
      return;
    }
    const note = { call: call.syscall!.name, path, errno, ...reason && { reason } };
    if (isSession(process)) {
      this.#lastTyped = { first: first!, note: { ...note, errorFollowed: true } };
    } else if (earlier || this.notes.size < MAX_NOTES) {
      this.notes.set(key, { ...note, ...placeOfExec(thread), errorFollowed: false });
    }
  }

  /** Its part of the report. Children that all failed alike are one entry. */
  summary(): Pick<Report, "failedExecs"> {
    const notes = [...this.notes.values()];
    const { first, note } = this.#lastTyped ?? {};
    if (note && NOT_STARTED.includes(WEXITSTATUS(first!.waitStatus ?? 0))) notes.push(note);
    const groups = Map.groupBy(notes, ({ errno, path }) => `${errno} ${path}`);
    return notes.length > 0 ? { failedExecs: [...groups.values()].map(([one]) => one) } : {};
  }

  /** The search has found its program. Or text that the kernel cannot run has gone to a shell. */
  #forgetSearch(process: Process): void {
    if (this.notes.size === 0) return;
    const { name, argv } = process.image;
    this.notes.delete(keyOf(process, name));
    for (const key of isShell(process) ? argv.map((word) => keyOf(process, word)) : []) {
      const reason = this.notes.get(key)?.reason;
      if (reason === HAS_NO_SHEBANG || reason === HAS_CRLF) this.notes.delete(key);
    }
  }
}

/** Why a file that the caller may run could not be started, where the errno does not say. */
export function whyNotRunnable(file: RegularFile, path: string, errno: number): string | undefined {
  const shebang = readShebang(file);
  if (typeof shebang !== "number") {
    if (errno !== ENOENT) return undefined;
    return shebang[0].endsWith("\r")
      ? HAS_CRLF
      : `its #! line names ${shebang[0]}, which is not in the machine`;
  }
  if (errno !== ENOEXEC) return undefined;
  const start = new Uint8Array(Math.min(file.size, ELF_HEADER.size));
  file.load(start, 0);
  if (!isElf(start)) return SOURCE_FILE.test(path) ? IS_SOURCE : HAS_NO_SHEBANG;
  return `it ${problemInHeader(start) ?? "is a shared library, or is damaged"}`;
}

/** The same for a file that is missing, or that the caller may not run. */
function whyNotOpened({ kernel }: Thread, path: string, errno: number): string | undefined {
  if (errno === EACCES && SOURCE_FILE.test(path)) return IS_SOURCE;
  const [bin, name] = [kernel.fs.root.entries.get("bin"), baseName(path)];
  const isInBin = errno === ENOENT && bin instanceof Directory && bin.has(name);
  if (!isInBin) return undefined;
  const other = path === name || path === `./${name}` ? ", or --cwd /bin" : "";
  return `${IS_IN_BIN}${name}; use that path${other}`;
}

/** Whether nothing was there. Whatever else a search meets says more than that. */
function isAbsent({ errno, reason }: Pick<FailedPath, "errno" | "reason">): boolean {
  return (errno === ENOENT || errno === ENOTDIR) && (!reason || reason.startsWith(IS_IN_BIN));
}

/** The line that asked for a program. Under `posix_spawn` and `system`, it is in another process. */
function placeOfExec({ process, context }: Thread): ReturnType<typeof placeOfCall> {
  if (!isShell(process)) {
    const own = placeOfCall(context);
    return own.location?.line || !process.vforkCaller
      ? own
      : placeOfCall(process.vforkCaller.context);
  }
  let shell = process;
  while (shell.parent && isShell(shell.parent)) shell = shell.parent;
  const caller = shell.parentThread?.context;
  const place = caller?.callStack && placeOfCall(caller);
  // The caller of `popen`, say, has moved on to another line.
  return place?.function?.endsWith("system")
    ? { ...place, function: "system" }
    : { function: "sh" };
}

function keyOf({ serial }: Process, path: string): string {
  return `${serial} ${baseName(path)}`;
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
