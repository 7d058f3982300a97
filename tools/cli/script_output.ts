// A script is host code, and can print past the machine, straight to the host's standard output.

import { Console } from "node:console";
import process from "node:process";

/** From now on, sends what this thread's scripts print in that way to standard error. */
export function divertScriptOutput(): void {
  Object.assign(console, new Console(process.stderr));
  Object.assign(Deno, { stdout: Deno.stderr });
  process.stdout.write = process.stderr.write.bind(process.stderr);
}
