// Finds the script's lines in what kernlet says, so that the editor shows the same words.

import type { ViewedRun } from "../../viewer/client/viewed_run.ts";
import type { Mark } from "../protocol.ts";

/** A place such as `readonly.ts:21`. */
const PLACE = /([\w.-]+):(\d+)/g;
const WARNING = /^(warning|data race)/;

/** A mark for each line of `file` that a paragraph names, but for the callers in a stack trace. */
export function marksIn(paragraphs: readonly string[], file: string): Mark[] {
  return paragraphs.flatMap((message) => {
    const places = message.replace(/^\s+at .*/gm, "").matchAll(PLACE);
    const lines = places.filter(([, name]) => name === file).map(([, , line]) => Number(line));
    const severity = WARNING.test(message) ? "warning" : "error";
    return [...new Set(lines)].map((line) => ({ line, severity, message }));
  });
}

/** The marks for a run's explanation, and for the cause in its story. */
export function marksOf({ explanation, story }: ViewedRun, file: string): Mark[] {
  const causes = story?.lines.filter(({ isCause }) => isCause) ?? [];
  return marksIn([
    story?.heading ?? "",
    ...explanation.map((lines) => lines.map(({ text }) => text).join("\n")),
    ...causes.map(({ pid, where, text }) => `pid ${pid} at ${where} ${text}`),
  ], file);
}
