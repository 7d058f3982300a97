// Mistakes in how a script is written. They end the run: no kernel behaviour would be right.

import type { SourceLocation } from "../../kernel/traps/context.ts";
import { UsageError } from "../../kernel/usage_error.ts";

/** A mistake at a script's line. */
export function misuse(message: string, location: SourceLocation | undefined): UsageError {
  return new UsageError(location ? `${location.file}:${location.line}: ${message}` : message);
}

/** A `sys` method was called, but what it returned was never run with `yield*`. */
export class ForgottenYield extends UsageError {
  constructor(location: SourceLocation | undefined) {
    super(misuse("a sys call does nothing without yield* before it", location).message);
  }
}

/** Why a value cannot be run as a script, if that can be told without calling it. */
export function whyNotRunnable(body: unknown): string | undefined {
  if (typeof body !== "function") {
    return `must be a generator function (function*), not ${typeof body}`;
  }
  const isAsync = Object.prototype.toString.call(body).includes("Async");
  return isAsync
    ? "is an async function; write function*, and yield* in place of await"
    : undefined;
}
