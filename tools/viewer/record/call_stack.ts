// Where a thread stands, for a script and for a binary alike.

import type { Thread } from "../../../kernel/process/thread.ts";
import type { Death, StackFrame } from "../../../mod.ts";
import { readStack } from "../../../userland/script/stack_trace.ts";
import { ScriptTask } from "../../../userland/script/task.ts";

/** The calls that a thread is inside of, the innermost first. */
export interface CallStack {
  readonly of: "script" | "binary";
  readonly frames: readonly StackFrame[];
  /** Whether it is where a script threw an exception. */
  readonly hasThrown?: boolean;
}

/**
 * The stack of a thread that has not ended.
 *
 * @param known Where scripts' stacks are kept, so that each is read once.
 * @param death If the thread is dying, this may know better.
 */
export function callStackOf(
  thread: Thread,
  known: Map<string, StackFrame[]>,
  death?: Death,
): CallStack {
  const { context } = thread;
  if (!(context instanceof ScriptTask)) {
    return { of: "binary", frames: death?.callStack ?? withInliner(thread) };
  }
  // An exception or an exit has unwound the script's generators.
  if (death?.stack) return { of: "script", frames: readStack(death.stack).frames, hasThrown: true };
  const ending = context.ending?.location;
  return { of: "script", frames: ending ? [ending] : context.frames(known) };
}

/** Roughly the work of having taken a stack, in a binary's calls unwound. The host's own stack is dear. */
export function costOf({ of, frames }: CallStack): number {
  return frames.reduce((calls, { omitted = 0 }) => calls + 1 + omitted, of === "script" ? 10 : 4);
}

/** Where a template was inlined, a binary's stack lacks the program's own line, so that is added. */
function withInliner({ context }: Thread): StackFrame[] {
  const frames = context.callStack?.() ?? [];
  const own = frames.some(({ line }) => line > 0) ? context.location()?.caller : undefined;
  if (!own || frames.some(({ file, line }) => file === own.file && line === own.line)) {
    return frames;
  }
  return frames.toSpliced(frames.findIndex((frame) => frame.function === own.function) + 1, 0, own);
}
