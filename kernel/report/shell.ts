// A shell fails calls on its user's behalf, and says so itself. The notes allow for that.

import type { Process } from "../process/process.ts";

/** Whether a process is a shell, or a child of one that has not started another program. */
export function isShell({ image: { argv } }: Process): boolean {
  return /(^-?|\/)(a|ba|da|k|z)?sh$/.test(argv[0] ?? "");
}

/** Whether a process is a shell that reads its commands as they are typed. */
export function isSession(process: Process): boolean {
  return isShell(process) && process.image.argv.slice(1).every((word) => /^-[^c]*$/.test(word));
}
