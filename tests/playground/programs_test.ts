// Where a program comes from: the list, the browser's storage, a link, or a file.

import { Buffer } from "node:buffer";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { renderSite } from "../../tools/playground/site.ts";
import { browserTest } from "../support/browser.ts";
import { script } from "../support/command.ts";
import { playgroundTest, Visitor } from "./support.ts";

playgroundTest("programs in the playground", {
  async "edits and fields survive a reload, and the choice of another example"(user) {
    await user.write("// mine");
    await user.field("Memory").fill("1M");
    await user.choose("cow");
    await user.page.reload();
    assertStringIncludes(await user.text(), "sys.fork");
    assertEquals(await user.field("Memory").inputValue(), "");
    await user.choose("readonly (edited)");
    assertEquals([await user.text(), await user.field("Memory").inputValue()], ["// mine", "1M"]);

    user.page.once("dialog", (dialog) => dialog.dismiss());
    await user.button("Discard edits").click();
    assertEquals(await user.text(), "// mine");
    user.page.once("dialog", (dialog) => dialog.accept());
    await user.button("Discard edits").click();
    assertStringIncludes(await user.text(), "SHM_RDONLY");
  },

  async "a link is shown and not run, and costs nobody their text"(user, { site }) {
    const text = script('yield* sys.print("100% & <b>é</b> + #" + sys.argv[1]);');
    await user.write(text);
    await user.field("Arguments").fill("'a b'");
    await user.button("Copy link").click();
    const link = await user.page.getByLabel("Link", { exact: true }).inputValue();
    await user.write("// mine");

    for (const from of [site.url, "about:blank"]) {
      await user.page.goto(from);
      await user.page.goto(link);
      await user.page.getByText("read it before you run it").waitFor();
      assertEquals([await user.text(), await user.field("Arguments").inputValue()], [
        text,
        "'a b'",
      ]);
      assertEquals([user.page.frames().length, await user.page.locator(".results.empty").count()], [
        1,
        1,
      ]);
    }
    await user.press("Run");
    assertStringIncludes(
      await user.page.locator(".output").first().textContent(),
      "100% & <b>é</b> + #a b",
    );

    await user.write("// changed");
    await user.page.reload();
    assertEquals(await user.text(), "// changed");
    await user.page.goto(link);
    await user.editor.getByText("argv").waitFor();
    await user.choose("readonly.ts, from a link");
    assertEquals(await user.text(), "// changed");
    await user.choose("readonly");
    assertEquals(await user.text(), "// mine");
  },

  async "a second tab follows the first, and undoes none of its typing"(user, { site }) {
    const other = new Visitor(await user.page.context().newPage());
    await other.page.goto(site.url);
    await user.write("// ");
    await user.page.keyboard.type("typed one key after another");
    await other.editor.getByText("after another").waitFor();
    assertEquals(await user.text(), "// typed one key after another");
  },

  async "a script's file may have a BOM and CRLF"(user) {
    const text = `\uFEFF${script("yield* sys.load8(0);")}`.replaceAll("\n", "\r\n");
    await user.page.locator("[type=file]")
      .setInputFiles({ name: "mine.ts", mimeType: "", buffer: Buffer.from(text) });
    await user.editor.getByText("load8").waitFor();
    await user.press("Run");
    assertEquals(await user.marked(), ["yield* sys.load8(0);"]);
  },
});

browserTest("the playground works where nothing can be stored, and says so", async (browser) => {
  const page = await browser.newPage();
  // A page that has no address has no storage.
  await page.setContent(await renderSite());
  const user = new Visitor(page);
  await user.write("// mine");
  await user.choose("cow");
  await user.choose("readonly");
  assertEquals(await user.text(), "// mine");
  assert(await page.getByText("will not store your text").isVisible());
});
