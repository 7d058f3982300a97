// No script can hang the page, end it, or reach past it.

import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { script } from "../support/command.ts";
import { playgroundTest } from "./support.ts";

async function stillWorks(user) {
  await user.write(script('yield* sys.print("alive");'));
  await user.press("Run");
  assertStringIncludes(await user.page.locator(".output").first().textContent(), "alive");
}

playgroundTest("the playground's sandbox", {
  async "Stop ends an endless loop of any kind"(user) {
    const loops = [
      ["Run", "while (true) {}", /line 3/, /^stopped, in the loop at readonly.ts:3$/],
      ["Run", 'for (;;) yield* sys.print("y".repeat(999));', /: [1-9]/, /after about [\d,]+ steps/],
      ["Run", '/(a*)*b/.test("a".repeat(99));', /Running/, /^stopped/],
      ["Explore", "for (;;) console.log(1);", /line 3/, /has no verdict$/],
    ];
    for (const [button, body, progress, complaint] of loops) {
      await user.write(script(body));
      await user.button(button).click();
      await user.page.locator(".meter").filter({ hasText: progress }).waitFor();
      await user.press("Stop");
      assertMatch(await user.complaint(), complaint);
      assertEquals(await user.marked(), progress.source === "line 3" ? [body] : []);
      assertEquals(user.page.frames().length, 1);
    }
    await stillWorks(user);
  },

  async "a script that takes all of JavaScript's memory ends alone"(user) {
    await user.write(script("for (const all = [];;) all.push(new Array(1e6).fill(0.5));"));
    // Playwright gives a page up once any of its frames has crashed, so this asks Chromium itself.
    const session = await user.page.context().newCDPSession(user.page);
    const { result } = await session.send("Runtime.evaluate", {
      awaitPromise: true,
      expression: `new Promise((resolve) => {
        document.querySelector(".actions .primary").click();
        setInterval(() => {
          const alert = document.querySelector("[role=alert]");
          if (alert) resolve(alert.textContent);
        }, 100);
      })`,
    });
    assertMatch(result.value, /too much of JavaScript's memory/);
  },

  async "a script reaches neither the site's own server nor its storage"(
    user,
    { site, complaints, requests },
  ) {
    const url = `${site.url}secret`;
    await user.write(`const url = "${url}";
      const opened = (socket) => new Promise((resolve, reject) => {
        socket.onopen = resolve;
        socket.onerror = reject;
      });
      const ways = {
        fetch: () => fetch(url, { mode: "no-cors" }),
        import: () => import(url),
        importScripts: () => importScripts(url),
        request() {
          const request = new XMLHttpRequest();
          request.open("GET", url, false);
          request.send();
        },
        socket: () => opened(new WebSocket(url.replace("http", "ws"))),
        events: () => opened(new EventSource(url)),
        font: () => new FontFace("f", "url(" + url + ")").load(),
        worker: () => new Worker(URL.createObjectURL(new Blob(["fetch('" + url + "')"]))),
        cache: () => caches.open("c"),
        database: () => indexedDB.open("d"),
        message: () => postMessage("{}"),
      };
      const open = [];
      for (const [name, way] of Object.entries(ways)) {
        await Promise.try(way).then(() => open.push(name), () => {});
      }
      export default function* (sys) {
        yield* sys.print("tried " + Object.keys(ways).length + ", open [" + open + "]");
      }`);
    await user.press("Run");
    assertStringIncludes(
      await user.page.locator(".output").first().textContent(),
      "tried 11, open []",
    );
    assertEquals(site.heard, [new URL(site.url).pathname]);
    // The browser tells of what it has refused.
    complaints.length = requests.length = 0;
  },

  async "what a script forges is shown as text, or not at all"(user, { complaints }) {
    const forge = (result) => `JSON.stringify = () => '{"result":${result}}'; export default 0;`;
    await user.write(forge('{"error":{"type":"img","props":{"id":"forged"}},"marks":[null]}'));
    await user.press("Run");
    assertEquals(await user.page.locator("#forged").count(), 0);
    await user.write(forge('{"view":{},"search":1}'));
    await user.press("Run");
    assertEquals(await user.complaint(), "the result cannot be shown");
    complaints.length = 0;
    await stillWorks(user);
  },
}, ["--js-flags=--max-old-space-size=400"]);
