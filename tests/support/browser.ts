// Tests in a real Chromium.

import { assert } from "@std/assert";
import { chromium } from "playwright-core";
import { findChromium } from "../viewer/find_chromium.ts";

export { findChromium };

/** Starts Chromium. Dispose of it with `await using`. */
export function launchChromium(args: string[] = []) {
  return chromium.launch({ executablePath: findChromium(), args });
}

/** Declares a test that is given a browser. With no Chromium it skips, except under NO_SKIPS. */
export function browserTest(
  name: string,
  body: (browser, t: Deno.TestContext) => Promise<void>,
  args: string[] = [],
) {
  Deno.test(name, async (t) => {
    if (!findChromium()) {
      const reason = "no Chromium on the PATH, and CHROMIUM is not set";
      assert(!Deno.env.has("NO_SKIPS"), reason);
      return void await t.step({ name: `skipped: ${reason}`, ignore: true, fn() {} });
    }
    await using browser = await launchChromium(args);
    await body(browser, t);
  });
}

/** A list that gets the page's uncaught errors and all that it writes to the console. */
export function complaintsOf(page): string[] {
  const complaints: string[] = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => complaints.push(message.text()));
  return complaints;
}
