// Follows the manual's walk-throughs as a reader would, and compares what each command prints.
// `-- --update` writes the real output into the pages.

import { join } from "node:path";
import { assert, assertEquals } from "@std/assert";
import { inFolder, kernlet, ROOT } from "../support/command.ts";

const PAGES = ["docs/experiment.md", "docs/modules.md"];
/** A fenced block, with the paragraph before it. */
const BLOCK = /((?:.+\n)*\n)```(\w+)\n([^]*?)```/g;

/** The block as it should read. A listing is saved under the file name that comes before it. */
async function follow(folder, state, [, paragraph, language, body]) {
  const named = [...paragraph.matchAll(/`([\w-]+\.(?:ts|c))`/g)].at(-1)?.[1];
  if (named && language !== "console") state.file = join(folder, named);
  if (named && (language === "ts" || language === "c")) await Deno.writeTextFile(state.file, body);
  if (language === "diff") {
    const side = (other) =>
      body.replace(new RegExp(`^\\${other}.*\n`, "gm"), "").replace(/^./gm, "");
    const text = await Deno.readTextFile(state.file);
    assert(text.includes(side("+")), `the diff does not apply: ${body}`);
    await Deno.writeTextFile(state.file, text.replace(side("+"), side("-")));
  }
  if (language !== "console") return body;
  let shown = "";
  for (const [line, command] of body.matchAll(/^\$ kernlet (.*)$/gm)) {
    const { stdout, stderr } = await kernlet(command.split(" "), folder);
    shown += `${line}\n${stdout}${stderr}`.replaceAll(`${ROOT}/`, "");
    state.commands++;
  }
  return shown;
}

for (const page of PAGES) {
  Deno.test(`${page} shows what its commands print`, () =>
    inFolder({}, async (folder) => {
      const text = (await Deno.readTextFile(join(ROOT, page))).replaceAll("\r\n", "\n");
      const state = { commands: 0 };
      const bodies = [];
      for (const block of text.matchAll(BLOCK)) bodies.push(await follow(folder, state, block));
      const real = text.replace(BLOCK, (_, paragraph, language) =>
        `${paragraph}\`\`\`${language}\n${bodies.shift()}\`\`\``);
      assert(state.commands > 0);
      if (Deno.args.includes("--update")) {
        await Deno.writeTextFile(join(ROOT, page), real);
      } else assertEquals(text, real);
    }));
}
