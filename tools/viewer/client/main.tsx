/// <reference lib="dom" />
// The script of the page that `--html` writes. The run comes as gzipped JSON in base64.

import { render } from "preact";
import type { ViewedRun } from "./viewed_run.ts";
import { Viewer } from "./viewer.tsx";

const root = document.getElementById("run")!;
const bytes = Uint8Array.from(atob(root.dataset.gzip!), (character) => character.charCodeAt(0));
const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
new Response(json).json().then((run: ViewedRun) => {
  document.title = `${run.title} · kernlet`;
  render(<Viewer run={run} event={Number(/^#event-(\d+)$/.exec(location.hash)?.[1])} />, root);
});
