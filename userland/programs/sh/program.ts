// Finds a program by its name, and becomes it.

import { ENOENT, ENOEXEC, ENOTDIR, S_IFREG, toOsString, X_OK } from "kernlet";
import { stat, typeOf } from "../kit/files.ts";
import { strerror } from "../kit/strerror.ts";
import type { Steps } from "../kit/utility.ts";
import type { Shell } from "./shell.ts";

/** Where programs are looked for when the environment does not say. */
export const DEFAULT_PATH = "/bin:/usr/bin";

/** The file that a name stands for: the first in `PATH` that can be run, or else the first. */
export function* findProgram({ sys, variables }: Shell, name: string): Steps<string | undefined> {
  if (name.includes("/")) return name;
  let forbidden: string | undefined;
  for (const folder of (variables.get("PATH") ?? DEFAULT_PATH).split(":")) {
    const path = `${folder || "."}/${name}`;
    const file = yield* stat(sys, path);
    if (!file || typeOf(file) !== S_IFREG) continue;
    if ((yield* sys.access(path, X_OK)) === 0) return path;
    forbidden ??= path;
  }
  return forbidden;
}

/** Replaces this process. If it cannot, it says why and returns 127 (not found) or 126. */
export function* execute(shell: Shell, argv: string[]): Steps<number> {
  const { sys, variables } = shell;
  const [name, ...args] = argv;
  const environment = variables.values("exported");
  // A program that is nowhere is tried all the same, so that the kernel's report can name it.
  const [firstFolder] = (variables.get("PATH") ?? DEFAULT_PATH).split(":");
  const path = (yield* findProgram(shell, name)) ?? (name && `${firstFolder || "."}/${name}`);
  yield* sys.execve(path, argv, environment);
  const { errno } = sys;
  const head = errno === ENOEXEC || errno === ENOENT ? yield* headOf(shell, path) : undefined;
  // The kernel runs neither text without a #! line, nor one whose #! line ends in CRLF.
  const isScript = errno === ENOEXEC ? /^[^\0]*$/ : /^#! ?\/bin\/sh\r/;
  if (head !== undefined && isScript.test(head)) {
    yield* sys.execve("/bin/sh", ["sh", "--", path, ...args], environment);
  }
  const isMissing = errno === ENOENT || errno === ENOTDIR;
  const absence = head === undefined ? "not found" : "its interpreter was not found";
  yield* shell.complain(`${name}: ${isMissing ? absence : strerror(errno)}`);
  return isMissing ? 127 : 126;
}

/** The start of a file, if it can be read. */
function* headOf({ sys }: Shell, path: string): Steps<string | undefined> {
  const descriptor = yield* sys.open(path);
  if (descriptor < 0) return undefined;
  const bytes = yield* sys.readBytes(descriptor, 80);
  yield* sys.close(descriptor);
  return bytes === -1 ? undefined : toOsString(bytes);
}
