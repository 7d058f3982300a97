// Records runs, and reads their pages back.

import { gunzipSync } from "node:zlib";
import { explain, Machine } from "kernlet";
import { PageRecorder } from "../../tools/viewer/recorder.ts";

/** The page of a script's run. `rewrite` turns each event into those that the recorder hears. */
export function pageOf(script, { title = "test", rewrite = (event) => [event], ...options } = {}) {
  const recorder = new PageRecorder();
  const watcher = (event, inspect) =>
    rewrite(event).forEach((heard) => recorder.watcher(heard, inspect));
  const report = new Machine({ ...options, watcher }).run(script, [title]);
  const explanation = explain(report, (file) => file.replace(/.*\/(?=userland|tests)/, ""));
  return recorder.page({ title, report, explanation });
}

/** The recording inside a page. */
export function recordingIn(page) {
  const [, data] = /^start\("([^"]*)"\);/m.exec(page);
  return JSON.parse(gunzipSync(Buffer.from(data, "base64")).toString());
}
