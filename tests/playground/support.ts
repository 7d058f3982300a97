// Uses the playground as a person would.

import { assertEquals } from "@std/assert";
import { renderSite } from "../../tools/playground/site.ts";
import { browserTest, complaintsOf } from "../support/browser.ts";

/** Serves the site under a sub-path, on a free loopback port. `heard` gets the path of each request. */
export async function serveSite() {
  const html = await renderSite();
  const heard: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    heard.push(new URL(url).pathname);
    return new Response(html, { headers: { "content-type": "text/html" } });
  });
  const url = `http://127.0.0.1:${server.addr.port}/course/site/`;
  return { url, heard, [Symbol.asyncDispose]: () => server.shutdown() };
}

/** One person's tab. */
export class Visitor {
  constructor(readonly page) {}

  get editor() {
    return this.page.getByRole("textbox", { name: "Script" });
  }

  /** A word in the editor. Until that is highlighted, a loose match would find the whole line. */
  word(text) {
    return this.editor.getByText(text, { exact: true });
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  region(name) {
    return this.page.getByRole("region", { name, exact: true });
  }

  field(name) {
    return this.page.locator(".options").getByLabel(name);
  }

  async text() {
    return (await this.editor.locator(".cm-line").allTextContents()).join("\n");
  }

  async write(text) {
    await this.editor.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  choose(name) {
    return this.page.getByLabel("Program", { exact: true }).selectOption(name);
  }

  /** Presses a button, and waits for the end of what it starts. */
  async press(name) {
    await this.button(name).click();
    await this.finished();
  }

  async finished() {
    await this.page.locator(".results:not(.empty):not(:has(.meter))").waitFor();
  }

  complaint() {
    return this.page.getByRole("alert").textContent();
  }

  /** The text of the lines that the editor has marked. */
  marked() {
    return this.editor.locator(".cm-line:has(.cm-lintRange)")
      .evaluateAll((lines) => lines.map((line) => line.textContent.trim()));
  }

  sourceLine() {
    return this.page.locator(".source [aria-current]").textContent();
  }
}

/** Declares a test whose cases each get a first visit. None may complain, or make any request but for the page. */
export function playgroundTest(name, cases, args: string[] = []) {
  browserTest(name, async (browser, t) => {
    await using site = await serveSite();
    for (const [title, run] of Object.entries(cases)) {
      await t.step(title, async () => {
        await using context = await browser.newContext({ viewport: { width: 1440, height: 900 } });
        const page = await context.newPage();
        const complaints = complaintsOf(page);
        const requests = [];
        context.on("request", (request) => requests.push(request.url()));
        site.heard.length = 0;
        await page.goto(site.url);
        await run(new Visitor(page), { site, complaints, requests });
        assertEquals(complaints, []);
        assertEquals(requests.filter((url) => url !== site.url && !/^(blob|data):/.test(url)), []);
        assertEquals(site.heard.filter((path) => !site.url.endsWith(path)), []);
      });
    }
  }, args);
}
