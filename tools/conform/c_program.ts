// Writes a case as a C program that stands alone.

import { AT_END, VERDICTS } from "./c_checks.ts";
import { type CHelper, inOrder } from "./c_helper.ts";
import { cFunction, comment, wrap } from "./c_text.ts";
import { OPTIONAL_CONSTANTS } from "./calls/constants.ts";
import type { Case } from "./case.ts";

/** Each header, and the code that needs it. */
const HEADERS: Readonly<Record<string, RegExp>> = {
  "errno.h": /\berrno\b/,
  "fcntl.h": /\b[OF]_[A-Z_]+\b/,
  "grp.h": /\bsetgroups\(/,
  "semaphore.h": /\bsem_[a-z]+\(/,
  "signal.h": /\bsignal\(/,
  "stdio.h": /\bprintf\(/,
  "string.h": /\b(str|mem)[a-z]+\(/,
  "sys/mman.h": /\b(mmap|munmap|mprotect|mremap|memfd_create|shm_open)\(/,
  "sys/msg.h": /\bmsg(get|ctl|snd|rcv)\(/,
  "sys/resource.h": /\bRLIMIT_/,
  "sys/sem.h": /\bsem(get|ctl|op)\(/,
  "sys/shm.h": /\bshm(get|ctl|at|dt)\(/,
  "sys/stat.h": /\b(fstat|umask)\(/,
  "sys/wait.h": /\bwaitpid\(/,
  "time.h": /\b(time|nanosleep)\(/,
  "unistd.h": /\b_exit\(/,
};
/** Constants by which to tell that the headers have a call that POSIX lacks. */
const OPTIONAL_CALLS: Readonly<Record<string, string>> = {
  MFD_CLOEXEC: "memfd_create(",
  MREMAP_MAYMOVE: "mremap(",
};

/** The source of the program that tests one case. */
export function cProgram({ name, rule, standard, steps }: Case): string {
  const helpers = inOrder([VERDICTS, ...steps.helpers]);
  const lines = (part: "atStart" | "atEnd"): string[] =>
    helpers.flatMap((helper) => helper[part]?.trim().split("\n") ?? []);
  // A helper's start may take the process over, and that must come before any output.
  const start = [...lines("atStart"), `printf("1..1\\n");`, "fflush(stdout);"];
  const parameters = start.some((line) => line.includes("argv")) ? "int argc, char **argv" : "void";
  const code = [
    "static void clean_up(void);",
    ...helpers.flatMap(definitions),
    cFunction("static void clean_up(void)", [
      ...lines("atEnd"),
      ...helpers.includes(AT_END) ? ["do_chores();"] : [],
    ]),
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

function definitions({ source, removal }: CHelper): string[] {
  const remover = removal && `static void ${removal.name}(long value) { ${removal.statement} }`;
  return [...remover ? [remover] : [], source.trim()];
}

/** Makes the program skip where the headers lack a constant that it uses. */
function guarded(code: string): string {
  const needed = OPTIONAL_CONSTANTS.filter((name) =>
    new RegExp(`\\b${name}\\b`).test(code) ||
    (name in OPTIONAL_CALLS && code.includes(OPTIONAL_CALLS[name]))
  );
  if (needed.length === 0) return code;
  const skip = `printf("1..1\\nok 1 - %s # SKIP needs ${needed.join(" and ")}\\n", RULE);`;
  return [
    `#if ${needed.map((name) => `!defined ${name}`).join(" || ")}`,
    cFunction("int main(void)", [skip, "return 0;"]),
    `#else\n\n${code}\n\n#endif`,
  ].join("\n");
}
