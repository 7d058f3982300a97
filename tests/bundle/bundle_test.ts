// The bundler, on files of the test's own.

import { rejects } from "node:assert";
import { join } from "node:path";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { bundle } from "../../tools/bundle/bundle.ts";
import { DENO_PACKAGES } from "../../tools/bundle/in_clone.ts";
import { inFolder, ROOT } from "../support/command.ts";

const bundleOf = (files) =>
  inFolder(files, (folder) => bundle(join(folder, Object.keys(files)[0]), ROOT, [DENO_PACKAGES]));

Deno.test("TSX is bundled with one Preact, and with its licence", async () => {
  const text = await bundleOf({
    "main.tsx": `import { options } from "preact";
      import { useState } from "preact/hooks";
      seen.push((<b id="x" />).props.id, typeof useState, typeof options.diffed);`,
  });
  const seen = [];
  new Function("seen", text)(seen);
  // The hooks put `diffed` into the options of the Preact that they have imported.
  assertEquals(seen, ["x", "function", "function"]);
  assertEquals(text.match(/\/\*! preact \d/g).length, 1);
  assertStringIncludes(text, "Permission is hereby granted");
});

Deno.test("a bundle cannot end the element that it is in", async () => {
  const risky = "<!--<script></script>";
  const script = await bundleOf({ "main.ts": `seen.push("${risky}", /<!--/.test("<!--"));` });
  assert(!/<!--|<\/script/.test(script), script);
  const seen = [];
  new Function("seen", script)(seen);
  assertEquals(seen, [risky, true]);

  const style = await bundleOf({
    "main.css": '@import "more.css";',
    "more.css": 'b::after { content: "</style>"; }',
  });
  assertEquals(style, 'b:after{content:"<\\/style>"}\n');
});

Deno.test("a warning fails the bundle", async () => {
  await rejects(bundleOf({ "main.ts": "f({ a: 1, a: 2 });" }), /Duplicate key/);
});
