// What a piece of C needs of the kit's port, and the preprocessor's tests for it. A need is the name
// of one of the port's macros, such as `sys_shmat` or `EINVAL`, or of a field of one of its structs.

import { fill } from "./c_text.ts";
import { PORT_CALLS } from "./kit_calls.ts";

/** Every port has these, or `library.h` makes up for them. */
const ALWAYS_THERE = /^(sys_fork|PAGE|ON_LINUX|ENOSYS|WIFSIGNALED|WTERMSIG|WEXITSTATUS)$/;
const FIELD = /^(shm|sem|msg|st|si)_/;
/** Comments and strings need nothing, and code under an `#if` has its own way to do without. */
const NEEDLESS = /\/\*[^]*?\*\/|"(?:\\.|[^"\\])*"|^#if[^]*?^#endif/gm;

/** The macros that a port defines. */
export function macrosOf(port: string): string[] {
  return [...port.matchAll(/^#define (\w+)/gm)].map(([, name]) => name);
}

/** The needs of some code, each once. `macros` are those of the full port. */
export function needsOf(code: string, macros: readonly string[]): string[] {
  const words = code.replace(NEEDLESS, "").matchAll(/(\.|->)?(\w+)(\)?\()?/g);
  const needs = [...words].flatMap(([, dot, word, call]) => {
    if (dot) return FIELD.test(word) ? [word] : [];
    if (call && PORT_CALLS.has(word)) return [`sys_${word}`];
    return macros.includes(word) ? [word] : [];
  });
  return [...new Set(needs)].filter((need) => !ALWAYS_THERE.test(need));
}

/** A port defines the macros that it has, and `NO_` with the name of each field that it has not. */
function test(need: string): string {
  return FIELD.test(need) ? `!defined(NO_${need})` : `defined(${need})`;
}

/** Code that is compiled only if the port meets the needs, and what is compiled if it does not. */
export function ifPortHas(needs: readonly string[], code: string, otherwise?: string): string {
  if (needs.length === 0) return code;
  const condition = fill(`#if ${needs.map(test).join(" && ")}`).join(" \\\n    ");
  return [condition, code, ...otherwise ? ["#else", otherwise] : [], "#endif"].join("\n");
}

/** Defines `LACKS_` and a need's name as a string: empty if the port has it, or else the name. */
export function defineLack(need: string): string {
  return ifPortHas([need], `#define LACKS_${need} ""`, `#define LACKS_${need} " ${need}"`);
}
