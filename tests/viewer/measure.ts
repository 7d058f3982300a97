// Prints the figures of docs/viewer.md for one run, such as `manyCalls 100000`.

import { Machine } from "kernlet";
import { renderPage } from "../../tools/viewer/render_page.ts";
import { launchChromium } from "../support/browser.ts";
import { viewIn, viewOf } from "./support.ts";
import * as workloads from "./workloads.ts";

const script = workloads[Deno.args[0]](Number(Deno.args[1]));
const options = Deno.args[0] === "thrashing" ? { resident: 48 } : {};

async function timed(name, action) {
  const start = performance.now();
  const result = await action();
  console.log(`${name}: ${Math.round(performance.now() - start)} ms`);
  return result;
}

await timed("run unwatched", () => new Machine(options).run(script));
const html = await timed("run and make the page", () => renderPage(viewOf(script, options)));
console.log(`peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`);
const { eventCount, steps } = viewIn(html);
console.log(`page: ${Math.round(html.length / 1024)} KB, ${steps.length} of ${eventCount} events`);
const firstWithout = (isLacking) => steps.find(isLacking)?.number ?? "none";
console.log(
  `first with no snapshot: ${firstWithout((step) => step.stateOf && !step.isAfterLastProcess)}`,
);
console.log(
  `first call or fault with no stack: ${
    firstWithout(({ kind, text, stack }) =>
      /call|fault/.test(kind) && !text.startsWith("exit") && stack === undefined
    )
  }`,
);

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
await timed("open", () => page.setContent(html).then(() => page.waitForSelector(".events .row")));
const redraws = await page.evaluate(async () => {
  const slider = document.querySelector("[type=range]");
  const times = [];
  for (let jump = 0; jump <= 100; jump++) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    slider.value = slider.max * (jump * 37 % 101) / 100;
    slider.dispatchEvent(new Event("input"));
    // Preact draws in microtasks, which all come before this message.
    await new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = resolve;
      port2.postMessage(0);
    });
    document.body.getBoundingClientRect();
    times.push(Math.round(performance.now() - start));
  }
  return times.sort((a, b) => a - b);
});
console.log(`jump, with layout: median ${redraws[50]} ms, worst ${redraws[100]} ms`);
await browser.close();
