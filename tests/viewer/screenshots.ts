// Makes the viewer's pictures in docs/. Given a folder, it puts them there at both widths and in both schemes.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launchChromium } from "../support/browser.ts";
import { inFolder, kernlet, ROOT } from "../support/command.ts";

const PROGRAMS = join(import.meta.dirname, "programs");
/** For each picture: its folder, its command, and the scheme that the docs show it in. */
const PICTURES = {
  crash: [PROGRAMS, "run crash.c", "light"],
  race: [ROOT, "explore lost-update", "light"],
  deadlock: [PROGRAMS, "run philosophers.c", "dark"],
  thrashing: [PROGRAMS, "run --resident 48 --replace fifo columns.c", "dark"],
};

const [folder] = Deno.args;
await using browser = await launchChromium();
for (const [name, [cwd, command, usual]] of Object.entries(PICTURES)) {
  await inFolder({}, async (scratch) => {
    const file = join(scratch, "page.html");
    await kernlet([...command.split(" "), "--html", file], cwd, "", { TMPDIR: scratch });
    for (const width of folder ? [1440, 390] : [1440]) {
      for (const colorScheme of folder ? ["light", "dark"] : [usual]) {
        const page = await browser.newPage({ viewport: { width, height: 860 }, colorScheme });
        await page.goto(pathToFileURL(file).href);
        await page.waitForSelector(".events .row");
        const path = folder
          ? join(folder, `${name}-${width}-${colorScheme}.png`)
          : join(ROOT, "docs", `viewer_${name}.png`);
        await page.screenshot({ path, fullPage: true });
        await page.close();
      }
    }
  });
}
