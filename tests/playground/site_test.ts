// `kernlet playground`, and what it puts into the page.

import { join } from "node:path";
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as api from "../../mod.ts";
import { gatherContent } from "../../tools/playground/content.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { inFolder, kernlet } from "../support/command.ts";

Deno.test("the command replaces an earlier playground, and nothing else", () =>
  inFolder(
    { "site/notes.txt": "mine", "blog/index.html": "mine", "file": "mine" },
    async (folder) => {
      const read = (path) => Deno.readTextFile(join(folder, path));
      assertEquals((await kernlet(["playground", "site"], folder)).code, 0);
      const page = await read("site/index.html");
      await Deno.writeTextFile(join(folder, "site/index.html"), `${page}older`);
      assertEquals((await kernlet(["playground", "site"], folder)).code, 0);
      assert(await read("site/index.html") === page);
      assertMatch(
        page,
        /\/\*! @codemirror\/view [^]*\/\*! sucrase |\/\*! sucrase [^]*\/\*! @codemirror\/view /,
      );

      const refusals = {
        "blog": /blog\/index.html is there already, and is no playground/,
        "file": /cannot write into file: it is not a folder/,
        "file/site": /cannot make file\/site: /,
      };
      for (const [target, reason] of Object.entries(refusals)) {
        const { code, stderr } = await kernlet(["playground", target], folder);
        assertEquals(code, 125);
        assertMatch(stderr, reason);
      }
      for (const path of ["site/notes.txt", "blog/index.html", "file"]) {
        assertEquals(await read(path), "mine");
      }
    },
  ));

Deno.test("each example is the bundled program of its name", async () => {
  const { examples, helpers } = await gatherContent();
  const files = Object.fromEntries(examples.map(({ name, text }) => [`${name}.example.ts`, text]));
  await inFolder({ ...helpers, ...files }, async (folder) => {
    for (const { name } of examples.filter(({ name }) => name !== "blank")) {
      const url = new URL(`file://${folder.replace("#", "%23")}/${name}.example.ts`);
      assertEquals(String((await import(url.href)).default), String(PROGRAMS[name].script), name);
    }
  });
  const fieldsOf = (wanted) => examples.find(({ name }) => name === wanted).fields;
  assertEquals(["meet", "dead-holder-fixed", "cow"].map(fieldsOf), [
    { uid: "0" },
    { faults: "on" },
    {},
  ]);
});

Deno.test("completion has every constant, and only what sys really has", async () => {
  const { sys, constants } = await gatherContent();
  const missing = Object.keys(api).filter((name) =>
    typeof api[name] === "number" && !constants.some((constant) => constant.name === name)
  );
  assertEquals(missing, []);
  const { status } = new api.Machine().run(function* (real) {
    yield* real.exit(sys.filter(({ name }) => !(name in real)).length);
  });
  assertEquals(status, 0);
  const names = sys.map(({ name }) => name);
  assertEquals(["print", "errno", "epoll_wait", "steps"].map((name) => names.includes(name)), [
    true,
    true,
    true,
    false,
  ]);
  assertEquals(sys.filter(({ doc, signature }) => !doc || signature?.endsWith("undefined")), []);
});
