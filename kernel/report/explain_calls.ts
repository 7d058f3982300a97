// The failed calls that may explain why a run went wrong, in words, each with its cure.

import * as errors from "../../abi/errno.ts";
import { errnoName } from "../../abi/names.ts";
import type { Explainable, FailedCall, FailedPath, MissingFeature } from "./report.ts";
import { formatLocation, shorten } from "./text.ts";

/** The errors of a path, in words. */
const MEANINGS: Readonly<Record<number, string>> = {
  [errors.E2BIG]: "its arguments and environment are too long",
  [errors.EACCES]: "permission denied",
  [errors.EFAULT]: "a bad address; does its list of arguments end with NULL?",
  [errors.ELIBBAD]: "its loader is damaged",
  [errors.ELOOP]: "too many symbolic links or #! lines",
  [errors.ENAMETOOLONG]: "the path is too long",
  [errors.ENOENT]: "no such file",
  [errors.ENOMEM]: "out of memory",
  [errors.ENOTDIR]: "a part of the path is no folder",
  [errors.ETXTBSY]: "the file is open for writing",
};

const HOW_TO_INSTALL = [
  "--bin FILE installs a source file, script or binary as /bin/NAME, which is then its path",
  "--copy HOST:GUEST copies a riscv64 binary or a #! file to any path",
];

/** Paragraphs on the calls after which the run failed, or something was written to standard error. */
export function explainCalls(
  report: Explainable,
  hasFailed: boolean,
  shortenPath: (file: string) => string,
): string[][] {
  const trouble = hasFailed ? "failure" : "error";
  const told = <Note extends FailedCall>(notes: Note[] = []): Note[] =>
    notes.filter(({ errorFollowed }) => hasFailed || errorFollowed);
  const describe = (note: MissingFeature | FailedPath): string => describeCall(note, shortenPath);
  const list = (
    notes: (MissingFeature | FailedPath)[] | undefined,
    heading: string,
    ...cure: string[]
  ): string[][] =>
    told(notes).length > 0 ? [[heading, ...shorten(told(notes).map(describe)), ...cure]] : [];

  const execs = told(report.failedExecs);
  const isAbsent = execs.some(({ errno, reason }) => errno === errors.ENOENT && !reason);
  return [
    ...list(
      report.missingFeatures,
      `this machine lacks what these calls asked for, which may explain the ${trouble}:`,
    ),
    ...execs.length > 0
      ? [[...shorten(execs.map(describe)), ...isAbsent ? HOW_TO_INSTALL : []]]
      : [],
    ...list(
      report.refusedFiles,
      `the working folder is /, where only root can make files, which may explain the ${trouble}:`,
      "--cwd DIR, such as --cwd /work, starts the program in a folder that is made for its user",
    ),
    ...list(
      report.missingFiles,
      `the machine has only the files that it is given, which may explain the ${trouble}:`,
      "--copy HOST:GUEST copies a file of yours into it, to the absolute path GUEST",
    ),
  ];
}

function describeCall(
  note: MissingFeature & Partial<FailedPath>,
  shortenPath: (file: string) => string,
): string {
  const { call, feature, path, errno, function: name, location } = note;
  const asked = feature
    ? `${call} with ${feature}`
    : path === undefined
    ? call
    : `${call} of "${path}"`;
  const inside = name && name !== call ? ` inside ${name}` : "";
  const where = location ? ` at ${formatLocation(location, shortenPath)}` : "";
  const reason = note.reason ?? (path !== undefined && MEANINGS[errno]);
  return `${asked} gave ${errnoName(errno)}${inside}${where}${reason ? `: ${reason}` : ""}`;
}
