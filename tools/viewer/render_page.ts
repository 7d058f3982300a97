// Packs a run, the page's code and its style into one HTML file.

import { gzipSync } from "node:zlib";
import { bundled } from "../bundle/bundled.ts";
import { hashSource } from "../bundle/hash_source.ts";
import type { ViewedRun } from "./client/viewed_run.ts";

/** The page's script and its style. They are made once. */
export function bundleViewer(): Promise<[string, string]> {
  return Promise.all([bundled("viewer.js"), bundled("viewer.css")]);
}

/**
 * The page of a run. All that came from the run is in base64, so none of it can be taken for
 * markup, and the policy lets the page load nothing and run no script but its own.
 */
export async function renderPage(run: ViewedRun): Promise<string> {
  const [script, style] = await bundleViewer();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; ` +
    `script-src ${hashSource(script)}; style-src ${hashSource(style)}`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>kernlet</title>
<style>${style}</style>
</head>
<body>
<noscript>This page shows a run of kernlet, and needs JavaScript.</noscript>
<div id="run" data-gzip="${gzipSync(JSON.stringify(run)).toString("base64")}"></div>
<script type="module">${script}</script>
</body>
</html>
`;
}
