// A recording, and its file. Every later release must open what this one writes.

import type { WindowSize } from "../../abi/terminal_structs.ts";
import { toBytes } from "../../abi/text.ts";
import type { PreemptionPoints } from "../../kernel/traps/context.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import type { MachineOptions } from "../../machine/options.ts";
import { mix } from "../hash_step.ts";
import type { Failure } from "../judge.ts";

const FORMAT = "kernlet recording";
/** The version that is written. `machine/older_versions/mod.ts` says how the earlier ones ran. */
export const VERSION = 2;

/** The options that are plain data, and so are kept in a recording. */
export const RECORDED_OPTIONS = [
  "memory",
  "swap",
  "resident",
  "replace",
  "tlb",
  "uid",
  "gid",
  "groups",
  "limits",
  "env",
  "seed",
  "shuffleAddresses",
  "maxSteps",
  "cwd",
  "alongside",
  "tty",
] as const;

/** Where the command finds a recording's program, and the host's files that went with it. */
export interface RecordedSource {
  /** A bundled program's name, or an absolute path. */
  program: string;
  /** The SHA-256 of that file. From version 2 on, a text is hashed with LF and without a BOM. */
  sha256?: string;
  /** The `--copy` rules, with absolute host paths. */
  copy: string[];
  /** For each of those rules, a packed list of what it copied. Absent if none, and in version 1. */
  copied?: string[];
  /** The other sources, headers, modules and imported files, hashed like the program. Absent if none. */
  parts?: { path: string; sha256?: string }[];
  /** The programs that `--bin` and `--with` put in `/bin`. Absent if none. */
  bin?: Pick<RecordedSource, "program" | "sha256">[];
  /** The absolute paths of the `--module` files. */
  modules: string[];
  /** The absolute path of `--sysroot`, if it was given. */
  sysroot?: string;
  /** For a C or C++ program, its `--source` files and `--cflags`, and the folder that those were typed in. */
  build?: { sources: string[]; flags: string[]; folder: string };
  /** The folder that the recording was saved in, so that it can move along with those files. */
  folder: string;
}

/** A file of the sysroot that a run used. */
export interface RecordedLibrary {
  /** Its path in the sysroot. */
  path: string;
  /** Its length in bytes. */
  size: number;
  /** A 32-bit hash of its contents. */
  hash: number;
}

/** Something that reached a machine from outside. */
export interface RecordedAction {
  /** When: the kernel looks outside every 256 steps, and whenever no thread can run. This counts from 1. */
  look: number;
  /** If the run was stopped before that look, in a script's loop, the step at which it was. */
  step?: number;
  /** The nanoseconds that had passed. */
  elapsed?: number;
  /** The window's new size. */
  size?: WindowSize;
  /** What was typed, in base64. */
  keys?: string;
  /** Whether the host's terminal had echoed that. */
  areShown?: boolean;
  /** Whether it was the end of the input. */
  ends?: boolean;
  /** A signal for the terminal's foreground. */
  signal?: number;
  /** Whether the first process was continued after Ctrl-Z. */
  resumes?: boolean;
  /** Whether the run was stopped. */
  stops?: boolean;
}

/** All that is needed to make one run again. It is plain data. */
export interface Recording {
  /** The version of its format. Absent in version 1. */
  version?: number;
  /** Absent in a recording that the library made. */
  source?: RecordedSource;
  /** The program's name, then its arguments. */
  argv: string[];
  /** The machine's options. */
  options: Pick<
    MachineOptions,
    | "memory"
    | "swap"
    | "resident"
    | "replace"
    | "tlb"
    | "uid"
    | "gid"
    | "groups"
    | "limits"
    | "env"
    | "seed"
    | "shuffleAddresses"
    | "maxSteps"
    | "cwd"
    | "alongside"
    | "tty"
  >;
  /** The files of the sysroot that it used, in that order. Absent if the machine had no sysroot. */
  libraries?: RecordedLibrary[];
  /** The injection rules, as text. */
  inject: string[];
  /** What each read of standard input gave, in base64. */
  input: string[];
  /**
   * The reads and writes of the host's streams that failed or fell short, in pairs: which one it
   * was, counted from 0, and its result. Absent if none did.
   */
  streamErrors?: number[];
  /** What was done at the terminal, and the order that stopped the run. Absent if there was nothing. */
  actions?: RecordedAction[];
  /** The scheduler's answers. */
  choices: {
    /** Whether shared accesses were preemption points. */
    eager: boolean;
    /**
     * Pairs: how many questions since the last pair, and the thread that ran. At any other question
     * the running thread went on, or else the one that had waited longest ran.
     */
    switches: number[];
    /** The steps at which time jumped to the next timer although a thread could run. */
    skips: number[];
    /** In a run that `explore` found, the preemption points that it had learnt. */
    points?: PreemptionPoints;
    /**
     * Such a run has these in place of `skips`. While a timer is set, the scheduler is asked at each
     * preemption point whether it fires. This lists the questions that it said yes to, counted from 1.
     */
    timers?: number[];
  };
  /** What the run did, so that a replay can tell where it first differs. */
  steps: {
    /** The syscalls and accesses that were hashed. */
    count: number;
    /** 16 bits of the running hash after each of the first 65,536 and every 1,024th, in base64. */
    trail: string;
    /** The hash of all of them, and of how the run ended. */
    hash: number;
  };
  /** How the run went wrong, if it did. */
  failure?: Failure;
}

/** A recording as the text of its file: JSON, with one line for each field. */
export function formatRecording(recording: Recording): string {
  const { version = 1, ...rest } = recording;
  const file = { format: FORMAT, version, ...rest, checksum: checksumOf(recording) };
  const lines = Object.entries(file).filter(([, value]) => value !== undefined)
    .map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`);
  return `{\n${lines.join(",\n")}\n}\n`;
}

/** Reads a recording's file. Throws `UsageError` if it is not one, is damaged, or is too new. */
export function parseRecording(text: string): Recording {
  let file;
  try {
    file = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    throw new UsageError(
      text.includes(FORMAT)
        ? "the recording is damaged: it is not whole JSON"
        : "it is not a kernlet recording",
    );
  }
  if (file?.format !== FORMAT) throw new UsageError("it is not a kernlet recording");
  const { format: _, version, checksum, ...rest } = file;
  const recording = version === 1 ? rest : { version, ...rest };
  if (version > VERSION) {
    throw new UsageError(
      `the recording has format version ${version}, but this kernlet reads only up to ${VERSION}; use a newer kernlet`,
    );
  }
  if (!Number.isInteger(version) || checksum !== checksumOf(recording)) {
    throw new UsageError("the recording is damaged or was edited: its checksum does not match");
  }
  return recording;
}

/** The same whatever a formatter does to spaces, line ends or the order of keys. */
function checksumOf(recording: Recording): number {
  const sorted = JSON.stringify(
    recording,
    (_, value) =>
      value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => one < other ? -1 : 1))
        : value,
  );
  return toBytes(sorted).reduce(mix, 0) >>> 0;
}
