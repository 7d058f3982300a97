// Finds the script's own lines in a JavaScript stack trace.

import type { SourceLocation, StackFrame } from "../../kernel/traps/context.ts";
import { IS_BUNDLED, ownUrl } from "./own_url.ts";

const RUNTIME_URL = ownUrl("userland/script/");
const TASK_URL = ownUrl("userland/script/task.ts");
// Paths and not URLs, since a stack's text may spell a space in either way.
const RUNTIME_FOLDER = pathOf(RUNTIME_URL);
const CHECKS_FOLDER = pathOf(ownUrl("tools/checks/"));
const TASK_FILE = pathOf(TASK_URL);
const FRAME = /^\s+at (?:(.*?) \()?(.+):(\d+):\d+\)?$/;
/** A frame as Firefox and Safari spell it. */
const OTHER_FRAME = /^(.*?)@(.+:\d+:\d+)$/gm;
const IS_V8 = new Error().stack?.startsWith("Error");
/** The methods of `ScriptTask` that run a script's code. */
const TASK_METHOD = /(^|\.)(resume|location|callSite|frames)$/;
/** How many frames of the host's stack are looked at for a script's place. The engine's usual ten may end inside a helper. */
const MAX_FRAMES = 64;
/** How the engine's messages name a value that has passed through a check. */
const CHECKED_VALUE = /\$kernlet\.\w+\(\.\.\.\)/g;

/** V8 lets this property of `Error` take the place of the text of a stack. */
const FORMATTER = "prepareStackTrace";
/** And this one says how many frames a stack keeps. */
const DEPTH = "stackTraceLimit";

/** One frame, as that function gets it. */
interface EngineCall {
  getScriptNameOrSourceURL(): string | null;
  getFunctionName(): string | null;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
}

/** The innermost script line that is running now. */
export function currentLocation(): SourceLocation | undefined {
  const { frames, isWhole } = readStack(stackOf(new Error()));
  return locationIn(isWhole ? frames : readStack(stackOf(inDepth(() => new Error()))).frames);
}

/**
 * The script's calls that are running now, the innermost first.
 *
 * @param known The stacks that have been read before, since reading one is slow.
 */
export function currentStack(known: Map<string, StackFrame[]>): StackFrame[] {
  return inDepth(() => {
    const key = currentLines(true).join("\n");
    if (!known.has(key)) known.set(key, readStack(stackOf(new Error())).frames);
    return known.get(key)!;
  });
}

/** The script's lines that are running now, for comparing. Making no text of the other frames is far quicker. */
export function currentLines(withColumns: boolean = false): string[] {
  const format = (_error: Error, calls: readonly EngineCall[]): string[] => {
    const places: string[] = [];
    for (const call of calls) {
      const url = call.getScriptNameOrSourceURL();
      if (url === TASK_URL && isBelowScript(call.getFunctionName(), places.length)) break;
      if (!url || url.startsWith(RUNTIME_URL)) continue;
      places.push(
        `${url}:${call.getLineNumber()}${withColumns ? `:${call.getColumnNumber()}` : ""}`,
      );
    }
    return places;
  };
  const usual = Reflect.get(Error, FORMATTER);
  Reflect.set(Error, FORMATTER, format);
  const stack: unknown = new Error().stack;
  Reflect.set(Error, FORMATTER, usual);
  return Array.isArray(stack) ? stack : [String(stack)];
}

/** Does something while a stack keeps more frames than usual. */
function inDepth<T>(action: () => T): T {
  const usual = Reflect.get(Error, DEPTH);
  Reflect.set(Error, DEPTH, MAX_FRAMES);
  try {
    return action();
  } finally {
    Reflect.set(Error, DEPTH, usual);
  }
}

/**
 * Whether a frame in the task's file is the one that runs the script, so that the rest belong to
 * whoever runs the machine. In a bundle all of kernlet is in that file, and only a name can tell.
 */
function isBelowScript(name: string | null | undefined, scriptFramesAbove: number): boolean {
  return IS_BUNDLED ? TASK_METHOD.test(name ?? "") : scriptFramesAbove > 0;
}

/** What was thrown, with the script's frames and none of kernlet's. */
export function describeException(thrown: unknown): { stack: string; location?: SourceLocation } {
  if (!(thrown instanceof Error) || typeof thrown.stack !== "string") {
    return { stack: textOf(thrown) };
  }
  const { lines, frames } = readStack(stackOf(thrown));
  return { stack: lines.join("\n"), location: locationIn(frames) };
}

/** The innermost frame's line; and if that is a helper's, the innermost in the outermost frame's file. */
function locationIn(stack: readonly StackFrame[]): SourceLocation | undefined {
  const frames = stack.map(({ file, line }) => ({ file, line }));
  const caller = frames.find(({ file }) => file === frames.at(-1)!.file);
  return caller === frames[0] ? caller : { ...frames[0], caller };
}

/** The lines of a stack's text that are not kernlet's own, and the script's frames among them: all, if `isWhole`. */
export function readStack(
  stack: string,
): { lines: string[]; frames: StackFrame[]; isWhole: boolean } {
  const lines: string[] = [];
  const frames: StackFrame[] = [];
  for (const line of stack.split("\n")) {
    const [, name, url, number] = FRAME.exec(line) ?? [];
    if (/^\s+at /.test(line) && url === undefined) continue;
    if (url === undefined) lines.push(line.replace(CHECKED_VALUE, "(intermediate value)"));
    else if (pathOf(url) === TASK_FILE && isBelowScript(name, frames.length)) {
      return { lines, frames, isWhole: true };
    } else if (![RUNTIME_FOLDER, CHECKS_FOLDER].some((folder) => pathOf(url).startsWith(folder))) {
      // A query only serves to import a file afresh.
      lines.push(line.replace(url, () => url.replace(/^(file:.*?)\?.*/, "$1")));
      if (/^(ext|node):/.test(url)) continue;
      frames.push({ file: pathOf(url), line: Number(number), ...name && { function: name } });
    }
  }
  return { lines, frames, isWhole: false };
}

/** Any value as text, even one whose `toString` throws. */
export function textOf(value: unknown): string {
  try {
    return String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}

/** An error's stack, as V8 spells it. */
function stackOf(error: Error): string {
  const { stack = "" } = error;
  if (IS_V8) return stack;
  const frames = stack.matchAll(OTHER_FRAME).map(([, name, place]) =>
    /^[\w$]+$/.test(name) ? `    at ${name} (${place})` : `    at ${place}`
  );
  return [textOf(error), ...frames].join("\n");
}

function pathOf(url: string): string {
  if (!url.startsWith("file://")) return url;
  const escaped = url.slice("file://".length).replace(/\?.*/, "");
  // A lone % is legal in a path, and would make decoding throw.
  return decodeURIComponent(escaped.replace(/%(?![0-9a-f]{2})/gi, "%25"));
}
