// Makes docs/playground.png: deno run -A tests/playground/screenshot.ts

import { join } from "node:path";
import { launchChromium } from "../support/browser.ts";
import { ROOT } from "../support/command.ts";
import { serveSite, Visitor } from "./support.ts";

await using site = await serveSite();
await using browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
await page.goto(site.url);
await new Visitor(page).press("Run it, and see the fault");
await page.mouse.move(0, 0);
await page.screenshot({ path: join(ROOT, "docs/playground.png") });
