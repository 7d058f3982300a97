// The bundled programs. Each imports only the public API, as a user's own would.

import { GALLERY } from "./gallery/mod.ts";
import login from "./login.ts";
import { COMMANDS, IN_BIN, LESSONS, PAGING, type Scripts } from "./scripts.ts";

export { UTILITIES } from "./scripts.ts";

/** The name of the program that starts `/bin/sh`. No user's program is likely to have had it. */
export const LOGIN = "kernlet sh";

/** All the bundled scripts. */
export const PROGRAMS: Scripts = {
  ...IN_BIN,
  ...PAGING,
  ...GALLERY,
  [LOGIN]: { summary: "starts /bin/sh", script: login },
};

/**
 * Whether a user's file or folder of this name goes before the bundled program. The first release
 * bundled no `cat` or `sh`, so `kernlet run cat` has always meant the user's own.
 */
export function yieldsToFile(name: string): boolean {
  return Object.hasOwn({ ...COMMANDS, ...PAGING }, name) && name !== "ipcs" && name !== "ipcrm";
}

/** A bundled program in C. It needs a riscv64 compiler. */
function inC(
  file: string,
  summary: string,
  ...flags: string[]
): { summary: string; source: URL; flags: string[] } {
  return { summary, source: new URL(`./c/${file}`, import.meta.url), flags };
}

/** The bundled C programs by name. */
export const C_PROGRAMS: Readonly<Record<string, ReturnType<typeof inC>>> = {
  "c-lost-update": inC("lost_update.c", "bug: two increments can count as one; try explore"),
  "c-lost-update-fixed": inC("lost_update.c", "its correct twin", "-DFIXED"),
  "c-unchecked-shmat": inC("unchecked_shmat.c", "bug: a failed shmat goes unnoticed; try sweep"),
  "c-unchecked-shmat-fixed": inC("unchecked_shmat.c", "its correct twin", "-DFIXED"),
  "c-unchecked-malloc": inC("unchecked_malloc.c", "bug: a failed malloc goes unnoticed; try sweep"),
  "c-unchecked-malloc-fixed": inC("unchecked_malloc.c", "its correct twin", "-DFIXED"),
  "c-stripped-malloc": inC("unchecked_malloc.c", "bug: the same, with no symbols; try sweep", "-s"),
  "c-stripped-malloc-fixed": inC("unchecked_malloc.c", "its correct twin", "-s", "-DFIXED"),
  "c-stored-pointer": inC("stored_pointer.c", "bug: a segment holds a pointer; try sweep --faults"),
  "c-stored-pointer-fixed": inC("stored_pointer.c", "its correct twin", "-DFIXED"),
  "c-threads": inC("threads.c", "threads share a queue, with a mutex and condition variables"),
  "c-floats": inC("floats.c", "floating point in each rounding mode"),
};

/** Every bundled program, under the headings of `kernlet list`. */
export const GROUPS: Readonly<Record<string, Readonly<Record<string, { summary: string }>>>> = {
  "Lessons in shared memory": LESSONS,
  "Lessons in paging": PAGING,
  "Bugs to find, and their fixes": GALLERY,
  "In C, for which a riscv64 compiler is needed": C_PROGRAMS,
  "The shell and its utilities": COMMANDS,
};
