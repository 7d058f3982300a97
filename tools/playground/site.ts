// Packs the playground into one HTML file, which works wherever it is put.

import { bundled } from "../bundle/bundled.ts";
import { hashSource } from "../bundle/hash_source.ts";
import { gatherContent } from "./content.ts";

/** How the file starts, by which a later `kernlet playground` knows that it may replace it. */
export const PAGE_START = "<!DOCTYPE html><!-- kernlet playground -->";

/** The page. Its sandbox and the worker in that inherit its policy, which allows no request. */
export async function renderSite(): Promise<string> {
  const [script, style, content] = await Promise.all([
    bundled("playground.js"),
    bundled("playground.css"),
    gatherContent(),
  ]);
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    // The worker and a user's modules are blobs, and a binary's hot code becomes WebAssembly.
    `script-src ${hashSource(script)} ${hashSource(content.sandbox)} blob: 'wasm-unsafe-eval'`,
    // The editor makes its own style elements.
    "style-src 'unsafe-inline'",
    "img-src data:",
  ].join("; ");
  return `${PAGE_START}
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>kernlet playground</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>The playground runs a kernel in your browser, and needs JavaScript.</noscript>
<div id="playground"></div>
<script type="application/json" id="content">${
    JSON.stringify(content).replaceAll("<", "\\u003c")
  }</script>
<script type="module">${script}</script>
</body>
</html>
`;
}
