// Prints the figures of docs/viewer.md for one run, such as `manyCalls 100000`.

import { Machine } from "kernlet";
import { chromium } from "playwright-core";
import { findChromium } from "./find_chromium.ts";
import { pageOf, recordingIn } from "./support.ts";
import * as workloads from "./workloads.ts";

const script = workloads[Deno.args[0]](Number(Deno.args[1]));

async function timed(name, action) {
  const start = performance.now();
  const result = await action();
  console.log(`${name}: ${Math.round(performance.now() - start)} ms`);
  return result;
}

await timed("run unwatched", () => new Machine().run(script));
const html = await timed("run and make the page", () => pageOf(script));
console.log(`peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`);
const { eventCount, steps } = recordingIn(html);
console.log(`page: ${Math.round(html.length / 1024)} KB, ${steps.length} of ${eventCount} events`);

const browser = await chromium.launch({ executablePath: findChromium() });
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
await timed("open", () => page.setContent(html).then(() => page.waitForSelector("main")));
const redraws = await page.evaluate(() => {
  const slider = document.querySelector("[type=range]");
  return Array.from({ length: 101 }, (_, jump) => {
    const start = performance.now();
    slider.value = slider.max * (jump * 37 % 101) / 100;
    slider.dispatchEvent(new Event("input"));
    document.body.getBoundingClientRect();
    return Math.round(performance.now() - start);
  }).sort((a, b) => a - b);
});
console.log(`jump, with layout: median ${redraws[50]} ms, worst ${redraws[100]} ms`);
await browser.close();
