// Makes views of runs, and reads them back from pages.

import { gunzipSync } from "node:zlib";
import { viewRecording } from "../../tools/viewer/view_recording.ts";
import { viewRun } from "../../tools/viewer/view_run.ts";

/** Lets a page have every file, under its path in the project. */
export function settingFor(title = "test") {
  return {
    title,
    shortenPath: (file) => file.replace(/.*\/(?=userland|tests)/, ""),
    readSource: (file) => Deno.readTextFileSync(file),
  };
}

/** The view of a plain run. */
export function viewOf(script, { title = "test", ...options } = {}) {
  return viewRun(script, { argv: [title], ...options }, settingFor(title));
}

/** The view of what `explore` or `sweep` has found. */
export function viewOfFinding({ recording }, script) {
  return viewRecording(recording, script, {}, settingFor());
}

/** The view inside a page. */
export function viewIn(page) {
  const [, data] = /data-gzip="([^"]*)"/.exec(page);
  return JSON.parse(gunzipSync(Buffer.from(data, "base64")).toString());
}

/** A step as its thread and its text. */
export function told({ steps }, index) {
  return `pid ${steps[index].pid} ${steps[index].text}`;
}

/** The line of source that the page shows first for a step. */
export function sourceAt({ steps, stacks, sources }, index) {
  const { frames, focus } = stacks[steps[index].stack];
  const { file, line } = frames[focus];
  return sources[file]?.split(/\r?\n/)[line - 1].trim();
}
