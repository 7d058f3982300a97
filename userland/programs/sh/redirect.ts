// Redirection. The user has descriptors 0 to 9, and the shell keeps its own above them.

import {
  EBADF,
  F_DUPFD_CLOEXEC,
  O_APPEND,
  O_CREAT,
  O_RDONLY,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  type Sys,
} from "kernlet";
import type { Steps } from "../kit/utility.ts";
import { ShellError, systemError, Unsupported } from "./errors.ts";
import { FIRST_PRIVATE_DESCRIPTOR } from "./jobs/terminal.ts";
import type { Shell } from "./shell.ts";
import { moveDescriptor } from "./subshell.ts";
import type { Redirection } from "./syntax/tree.ts";
import { expandText } from "./words/expand.ts";

const OPEN_FLAGS: Readonly<Record<string, number>> = {
  "<": O_RDONLY,
  ">": O_WRONLY | O_CREAT | O_TRUNC,
  ">|": O_WRONLY | O_CREAT | O_TRUNC,
  ">>": O_WRONLY | O_CREAT | O_APPEND,
  "<>": O_RDWR | O_CREAT,
};

/** Expands the redirections' targets. */
export function* expandTargets(
  shell: Shell,
  redirections: readonly Redirection[],
): Steps<Redirection<string>[]> {
  const expanded = [];
  for (const { descriptor, operator, target: word } of redirections) {
    const target = yield* expandText(shell, word);
    if (operator.endsWith("&") && !/^[\d-]$/.test(target)) {
      throw new Unsupported(`${operator}${target} (only 0 to 9 or - can follow ${operator}) is`);
    }
    expanded.push({ descriptor, operator, target });
  }
  return expanded;
}

/** Redirects this process's descriptors for good, from left to right. */
export function* redirect(sys: Sys, redirections: readonly Redirection<string>[]): Steps {
  for (const { descriptor, operator, target } of redirections) {
    if (!operator.endsWith("&")) {
      const opened = yield* sys.open(target, OPEN_FLAGS[operator], 0o666);
      if (opened < 0) throw systemError(sys, `cannot open ${target}`);
      yield* moveDescriptor(sys, opened, descriptor);
    } else if (target === "-") yield* sys.close(descriptor);
    else if ((yield* sys.dup2(Number(target), descriptor)) < 0) throw systemError(sys, target);
  }
}

/**
 * Runs something in the shell's own process with redirections, and then undoes them. If one fails,
 * it says so and gives no status.
 */
export function* withRedirections(
  shell: Shell,
  redirections: readonly Redirection<string>[],
  body: () => Steps<number>,
): Steps<number | undefined> {
  const { sys } = shell;
  /** A copy of what each descriptor was, or -1 if it was closed. */
  const saved = new Map<number, number>();
  try {
    try {
      for (const descriptor of new Set(redirections.map(({ descriptor }) => descriptor))) {
        const copy = yield* sys.fcntl(descriptor, F_DUPFD_CLOEXEC, FIRST_PRIVATE_DESCRIPTOR);
        if (copy < 0 && sys.errno !== EBADF) throw systemError(sys, `cannot save ${descriptor}`);
        saved.set(descriptor, copy);
      }
      yield* redirect(sys, redirections);
    } catch (thrown) {
      if (!(thrown instanceof ShellError)) throw thrown;
      yield* shell.complain(thrown.message);
      return undefined;
    }
    return yield* body();
  } finally {
    for (const [descriptor, copy] of saved) {
      if (copy < 0) yield* sys.close(descriptor);
      else yield* moveDescriptor(sys, copy, descriptor);
    }
  }
}
