// Runs the scripts that the manual shows.

import { assertEquals } from "@std/assert";
import { runChecked } from "../support/scenario.ts";

const OUTPUTS = {
  "scripts.md": ["the child wrote 42\n", "fault at offset 7\n"],
  "ipc.md": ["type 7: ping\n"],
  "files.md": ["hello\n"],
};

for (const [page, expected] of Object.entries(OUTPUTS)) {
  Deno.test(`the scripts in ${page} run`, async () => {
    const text = await Deno.readTextFile(new URL(`../../docs/${page}`, import.meta.url));
    const outputs = [];
    for (const [, source] of text.matchAll(/```ts\r?\n(.*?)```/gs)) {
      const script = await import(`data:application/typescript,${encodeURIComponent(source)}`);
      const { status, stdout } = runChecked(script.default);
      assertEquals(status, 0);
      outputs.push(stdout);
    }
    assertEquals(outputs, expected);
  });
}
