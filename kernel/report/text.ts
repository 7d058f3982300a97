// Wording that the trace and the explanations share.

import { nameOf } from "../../abi/names.ts";
import { escapedByte } from "../../abi/os_string.ts";
import {
  BUS_ADRALN,
  BUS_ADRERR,
  CLD_CONTINUED,
  CLD_EXITED,
  CLD_KILLED,
  CLD_STOPPED,
  ILL_ILLOPC,
  SEGV_ACCERR,
  SEGV_MAPERR,
  SI_KERNEL,
  SI_MESGQ,
  SI_QUEUE,
  SI_TIMER,
  SI_TKILL,
  SI_USER,
  TRAP_BRKPT,
} from "../../abi/sigaction.ts";
import { SIGBUS, SIGCHLD, SIGILL, SIGSEGV, SIGTRAP } from "../../abi/signals.ts";
import type { SourceLocation } from "../traps/context.ts";

const MAX_BRIEF_NAME = 48;
/** A list longer than this is cut short. The report itself has all of it. */
export const MAX_LISTED = 20;

/** Escapes controls and stray bytes, so that a user's text can neither drive a terminal nor break XML. */
export function printable(text: string): string {
  return text.replace(
    /(?!\t)[\p{Cc}\udc80-\udcff\ufffe\uffff]/gu,
    (found) => `\\x${(escapedByte(found) ?? found.charCodeAt(0)).toString(16).padStart(2, "0")}`,
  );
}

/** Text as XML must be given it, between tags or in an attribute. */
export function escapeXml(text: string): string {
  return text.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A place in the source: `kit.ts:50, from race.ts:9`, or `main (race.c:9)`, or `puts (libc.so.6)`. */
export function formatLocation(
  { file, line, function: name, library, caller }: SourceLocation,
  shortenPath: (file: string) => string,
): string {
  const source = line > 0 ? `${shortenPath(file)}:${line}` : library ?? "";
  const place = name && source ? `${name} (${source})` : name ?? source;
  return caller ? `${place}, from ${formatLocation(caller, shortenPath)}` : place;
}

/** The same for a column: only the program's own line, with no folders or long C++ signature. */
export function briefLocation(location: SourceLocation | undefined): string {
  if (!location) return "";
  const own = location.caller ?? location;
  const name = own.function && own.function.length > MAX_BRIEF_NAME
    ? own.function.replace(/<.*>/, "<...>").replace(/\([^()]{4,}\)/g, "(...)")
    : own.function;
  return formatLocation({ ...own, function: name }, (file) => file.replace(/.*[/\\]/, ""));
}

/** The name of an `si_code`, whose meaning depends on the signal. */
export function codeName(signal: number, code: number): string {
  return nameOf({
    SI_USER,
    SI_KERNEL,
    SI_TKILL,
    SI_QUEUE,
    SI_TIMER,
    SI_MESGQ,
    ...signal === SIGBUS && { BUS_ADRALN, BUS_ADRERR },
    ...signal === SIGILL && { ILL_ILLOPC },
    ...signal === SIGTRAP && { TRAP_BRKPT },
    ...signal === SIGSEGV && { SEGV_MAPERR, SEGV_ACCERR },
    ...signal === SIGCHLD && { CLD_EXITED, CLD_KILLED, CLD_STOPPED, CLD_CONTINUED },
  }, code);
}

/** The first lines of a long list, and a count of the rest. */
export function shorten(lines: string[]): string[] {
  if (lines.length <= MAX_LISTED) return lines;
  return [...lines.slice(0, MAX_LISTED), `and ${lines.length - MAX_LISTED} more`];
}

/** "1 byte", or "4 bytes". */
export function inBytes(count: number): string {
  return `${count} ${count === 1 ? "byte" : "bytes"}`;
}
