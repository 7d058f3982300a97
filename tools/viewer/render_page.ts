// Packs a recording, the page's code and its style into one HTML file.

import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import * as client from "./client/mod.ts";
import type { Recording } from "./client/recording.ts";
import { STYLE } from "./style.ts";

/**
 * The page of a recording. All that came from the run is in base64, so none of it can be taken for
 * markup, and the policy lets the page load nothing and run no script but its own.
 */
export function renderPage(recording: Recording): string {
  const data = gzipSync(JSON.stringify(recording)).toString("base64");
  const script = `${clientSource()}\n${client.start.name}("${data}");`;
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; ` +
    `script-src ${hashSource(script)}; style-src ${hashSource(STYLE)}`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>kernlet</title>
<style>${STYLE}</style>
</head>
<body>
<noscript>This page shows a run of kernlet, and needs JavaScript.</noscript>
<script type="module">${script}</script>
</body>
</html>
`;
}

/** The runtime has already stripped the client's types, so its functions print as JavaScript. */
function clientSource(): string {
  return Object.entries(client).map(([name, value]) =>
    `const ${name} = ${typeof value === "function" ? value : JSON.stringify(value)};`
  ).join("\n").replaceAll("\r\n", "\n"); // The browser hashes the script with plain newlines.
}

function hashSource(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}
