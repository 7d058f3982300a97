// The call stacks of a page, each once, and the source files that they name.

import { briefLocation } from "../../../kernel/report/text.ts";
import type { StackFrame } from "../../../mod.ts";
import type { Stack } from "../client/viewed_run.ts";
import { clip } from "../clip.ts";
import type { CallStack } from "../record/call_stack.ts";
import type { Setting } from "../setting.ts";

/** The most characters of source in a page. */
const MAX_SOURCE = 4_000_000;
const MAX_FRAME_TEXT = 300;
/** What the engine calls a script's body, or a function with no name. */
const NAMELESS = /(^|\.)(default|<anonymous>)$/;

/** Collects them. */
export class Stacks {
  readonly all: Stack[] = [];
  readonly sources: Map<string, string> = new Map();
  readonly #indexes = new Map<string, number>();
  readonly #tried = new Set<string>();
  #room = MAX_SOURCE;

  constructor(private readonly setting: Setting) {}

  /** The index of a stack in `all`, unless it is empty. */
  add(stack: CallStack | undefined): number | undefined {
    if (!stack?.frames.length) return undefined;
    const key = JSON.stringify(stack);
    if (!this.#indexes.has(key)) this.#indexes.set(key, this.all.push(this.#show(stack)) - 1);
    return this.#indexes.get(key);
  }

  #show({ of, frames: calls, hasThrown }: CallStack): Stack {
    const frames = calls.flatMap((call): Stack["frames"] => [
      { text: textOf(call, of), file: this.#read(call, of), line: call.line },
      ...call.omitted ? [{ text: `(${call.omitted} more calls)`, line: 0 }] : [],
    ]);
    // A script's helpers are in other files than its outermost call.
    const focus = of === "script" && !hasThrown
      ? calls.findIndex(({ file }) => file === calls.at(-1)!.file)
      : frames.findIndex(({ file }) => file !== undefined);
    return { frames, focus: Math.max(0, focus) };
  }

  /** The name under which a frame's file is in `sources`, if it is. */
  #read({ file, line }: StackFrame, of: CallStack["of"]): string | undefined {
    if (line === 0) return undefined;
    const name = this.setting.shortenPath(file);
    if (!this.#tried.has(file)) {
      this.#tried.add(file);
      const text = this.setting.readSource(file, of);
      if (text !== undefined && text.length <= this.#room) {
        this.sources.set(name, text);
        this.#room -= text.length;
      }
    }
    return this.sources.has(name) ? name : undefined;
  }
}

function textOf({ file, line, function: name, library }: StackFrame, of: CallStack["of"]): string {
  const shown = of === "script" && NAMELESS.test(name ?? "") ? undefined : name;
  return clip(briefLocation({ file, line, function: shown, library }), MAX_FRAME_TEXT);
}
