// Writes a name as coreutils does in the C locale: so that a shell would read it back, and so that
// none of its bytes can act on a terminal.

import { fromOsString } from "kernlet";

/** The control characters that C writes as a backslash and a letter. */
export const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** A name in quotes. */
export function quote(name: string): string {
  if (name.includes("'") && /^[#~]?[\w %+,./:@\]'-]*$/.test(name)) return `"${name}"`;
  const inside = name.replace(/'|[^ -~]+'?/g, (found: string, at: number) => {
    if (found === "'") return "'\\''";
    const escaped = `'$'${escape(found.replace("'", ""))}`;
    if (found.endsWith("'")) return `${escaped}'\\''`;
    return at + found.length < name.length ? `${escaped}''` : escaped;
  });
  return `'${inside}'`;
}

/** A name, in quotes only if a shell needs them. */
export function quoteForShell(name: string): string {
  return /^(?![#~]|[{}]$)[\w%+,./:@\]{}#~-]+$/.test(name) ? name : quote(name);
}

/** The same for a name that a colon will follow, so that one of its own needs quotes too. */
export function quoteAsLabel(name: string): string {
  return name.includes(":") ? quote(name) : quoteForShell(name);
}

/** Text that is no file's name, in quotes and with C's escapes. */
export function quoteText(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&").replace(/[^ -~]+/g, escape)}'`;
}

function escape(unprintable: string): string {
  return Array.from(fromOsString(unprintable), (byte) => {
    const letter = Object.keys(ESCAPES).find((key) => ESCAPES[key].charCodeAt(0) === byte);
    return `\\${letter ?? byte.toString(8).padStart(3, "0")}`;
  }).join("");
}
