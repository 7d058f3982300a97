// Writes a case as a C program that stands alone.

import { VERDICTS } from "./c_checks.ts";
import type { CHelper } from "./c_helper.ts";
import { OPTIONAL_CONSTANTS } from "./calls/constants.ts";
import type { Case } from "./case.ts";
import { indent } from "./steps.ts";

/** Each header, and the code that needs it. */
const HEADERS: Readonly<Record<string, RegExp>> = {
  "errno.h": /\berrno\b/,
  "fcntl.h": /\bO_[A-Z]+\b/,
  "grp.h": /\bsetgroups\(/,
  "signal.h": /\bsignal\(/,
  "stdio.h": /\bprintf\(/,
  "string.h": /\b(str|mem)[a-z]+\(/,
  "sys/mman.h": /\b(mmap|munmap|mprotect|msync)\(/,
  "sys/msg.h": /\bmsg(get|ctl|snd|rcv)\(/,
  "sys/resource.h": /\bRLIMIT_/,
  "sys/sem.h": /\bsem(get|ctl|op)\(/,
  "sys/shm.h": /\bshm(get|ctl|at|dt)\(/,
  "sys/wait.h": /\bwaitpid\(/,
  "time.h": /\b(time|nanosleep)\(/,
  "unistd.h": /\b_exit\(/,
};
const LINE_WIDTH = 96;

/** The source of the program that tests one case. */
export function cProgram({ name, rule, standard, steps }: Case): string {
  const helpers = inOrder([VERDICTS, ...steps.helpers]);
  const lines = (part: "atStart" | "atEnd" | "removal"): string[] =>
    helpers.flatMap((helper) => helper[part]?.trim().split("\n") ?? []);
  // A helper's start may take the process over, and that must come before any output.
  const start = [...lines("atStart"), `printf("1..1\\n");`, "fflush(stdout);"];
  const parameters = start.some((line) => line.includes("argv")) ? "int argc, char **argv" : "void";
  const code = [
    "static void clean_up(void);",
    ...helpers.map(({ source }) => source.trim()),
    cFunction("static void clean_up(void)", [...lines("atEnd"), ...lines("removal")]),
    `/* The case itself. */\n${cFunction("static void test(void)", steps.c.flatMap(wrap))}`,
    cFunction(`int main(${parameters})`, [...start, "test();", `finish(PASSED, "ok", "", "");`]),
  ].join("\n\n");
  const headers = Object.keys(HEADERS).filter((header) => HEADERS[header].test(code));
  return [
    comment([
      `${name} (${standard}): ${rule}`,
      `Build it with "cc ${name}.c". It prints TAP, and exits with 0 unless the rule is broken. ` +
      "The case is test(), near the end. Written by kernlet conform export.",
    ]),
    ["#define _GNU_SOURCE", ...headers.map((header) => `#include <${header}>`)].join("\n"),
    `#define RULE ${JSON.stringify(`${name}: ${rule}`)}`,
    guarded(code),
  ].join("\n\n") + "\n";
}

/** Each helper once, after those that it uses. */
function inOrder(helpers: readonly CHelper[]): CHelper[] {
  return [...new Set(helpers.flatMap((helper) => [...inOrder(helper.uses ?? []), helper]))];
}

function cFunction(heading: string, body: readonly string[]): string {
  return [`${heading} {`, ...indent(body), "}"].join("\n");
}

/** Breaks a long statement after commas. One with a string in it stays whole. */
function wrap(line: string): string[] {
  const end = line.lastIndexOf(", ", LINE_WIDTH) + 1;
  if (line.length <= LINE_WIDTH || end === 0 || line.includes('"')) return [line];
  return [line.slice(0, end), ...wrap(" ".repeat(line.search(/\S/) + 3) + line.slice(end))];
}

function comment(paragraphs: string[]): string {
  const line = new RegExp(`\\S.{0,${LINE_WIDTH - 1}}(?= |$)`, "g");
  const texts = paragraphs.map((text) => text.match(line)?.join("\n * "));
  return `/*\n * ${texts.join("\n *\n * ")}\n */`;
}

/** Makes the program skip where the headers lack a constant that it uses. */
function guarded(code: string): string {
  const needed = OPTIONAL_CONSTANTS.filter((name) => new RegExp(`\\b${name}\\b`).test(code));
  if (needed.length === 0) return code;
  const skip = `printf("1..1\\nok 1 - %s # SKIP needs ${needed.join(" and ")}\\n", RULE);`;
  return [
    `#if ${needed.map((name) => `!defined ${name}`).join(" || ")}`,
    cFunction("int main(void)", [skip, "return 0;"]),
    `#else\n\n${code}\n\n#endif`,
  ].join("\n");
}
