// Runs the scripts that the manual shows.

import { assertEquals, assertMatch } from "@std/assert";
import { ROOT } from "../support/command.ts";
import { runChecked } from "../support/scenario.ts";

const OUTPUTS = {
  "scripts.md": ["the child wrote 42\n", "fault at offset 7\n"],
  "ipc.md": ["type 7: ping\n"],
  "files.md": ["hello\n"],
};

Deno.test("the README's own test passes", async () => {
  const readme = await Deno.readTextFile(`${ROOT}/README.md`);
  const file = await Deno.makeTempFile({ suffix: ".ts" });
  await Deno.writeTextFile(file, /```ts\r?\n(.*?)```/s.exec(readme)[1]);
  const args = ["test", "--no-check", "--config", `${ROOT}/deno.json`, file];
  const { stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
  await Deno.remove(file);
  assertMatch(new TextDecoder().decode(stdout), /1 passed \| 0 failed/);
});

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
