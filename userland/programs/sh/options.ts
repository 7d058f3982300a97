// The options at the start of an argument list: the shell's own, and those of its builtins.

import { Unsupported } from "./errors.ts";
import type { Shell } from "./shell.ts";

const LETTERS: ReadonlyMap<string, string> = new Map(
  Object.entries({ errexit: "e", noglob: "f", nounset: "u", xtrace: "x" }),
);

/**
 * Takes options such as `-e`, `+x` and `-o errexit` off `args`, and turns them on or off. Says
 * whether `--` ended them. `moreLetters` are those that only the command line may have.
 */
export function takeOptions(shell: Shell, args: string[], moreLetters: string = ""): boolean {
  while (/^(-|\+.)/.test(args[0] ?? "")) {
    // A #! line that ends in CRLF leaves its CR on the option.
    const arg = args.shift()!.replace(/\r$/, "");
    if (arg === "--" || arg === "-") return arg === "--";
    if (arg.startsWith("--")) throw new Unsupported(`the option ${arg} is`);
    for (const given of arg.slice(1)) {
      const name = given === "o" ? args.shift() ?? "" : undefined;
      const letter = name === undefined ? given : LETTERS.get(name);
      if (!letter || ![...LETTERS.values(), ...moreLetters].includes(letter)) {
        throw new Unsupported(`the option ${arg[0]}${given}${name ? ` ${name}` : ""} is`);
      }
      shell.options = shell.options.replace(letter, "") + (arg[0] === "-" ? letter : "");
    }
  }
  return false;
}

/** Takes a builtin's only option off `args`, and says whether it was there. It refuses any other. */
export function takeFlag(args: string[], flag?: string): boolean {
  const isGiven = args.length > 0 && args[0] === flag;
  if (isGiven) args.shift();
  if (args[0] === "--") args.shift();
  else if (/^-./.test(args[0] ?? "")) throw new Unsupported(`the option ${args[0]} is`);
  return isGiven;
}
