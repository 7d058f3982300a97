// Uses the page as a reader would, in Chromium.

import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { chromium } from "playwright-core";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { findChromium } from "./find_chromium.ts";
import { pageOf } from "./support.ts";
import { manyCalls, manyPages, manyProcesses } from "./workloads.ts";

const READONLY = pageOf(PROGRAMS.readonly.script);

const region = (page, name) => page.getByRole("region", { name, exact: true });
const textOf = (page, name) => region(page, name).textContent();
const counter = (page) => page.getByRole("status").textContent();
const rows = (page) => page.locator(".row .text").allTextContents();
const sharers = (page) => page.locator(".sharer").allTextContents();

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

const CASES = {
  async "stepping to the read-only fault finds the walk and the shared frame"(page, open) {
    await open(READONLY);
    await press(page, "Home", ...Array(10).fill("ArrowRight"));
    assertMatch(await textOf(page, "This event"), /refused access in pid 3.*Level 0 lacks W/);
    const [heading, root, middle, leaf] = await page.locator(".walk tr")
      .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
    assertEquals([root, middle, leaf].map((row) => row.slice(3, 11).join("")), [
      "00000001",
      "00000001",
      "01010011",
    ]);
    assertEquals([root[11], middle[11]], [`→ ${middle[1]}`, `→ ${leaf[1]}`]);
    const refusing = page.locator(".walk tr:last-child .refusing");
    assertEquals(heading[await refusing.evaluate((cell) => cell.cellIndex)], "W");

    const frame = region(page, "Page and frame").getByRole("group");
    assertEquals(await frame.getAttribute("aria-label"), leaf[11].replace("→", "frame"));
    assertStringIncludes(await frame.textContent(), "segment 0 holds it as page 0");
    assertEquals(await sharers(page), [
      "pid 2 0x3fbffff000 DA-U-WRV writable",
      "pid 3 0x3fbfffe000 -A-U--RV read-only",
    ]);
    assertStringIncludes(await textOf(page, "Address spaces"), "0x3fbfffe000r--ssegment 0");
    assertStringIncludes(await textOf(page, "IPC objects and files"), "shm_nattch 3");
    assertStringIncludes(await textOf(page, "Physical frames"), "shared memory (1)");
  },

  async "a pinned page shows its copy-on-write break"(page, open) {
    await open(pageOf(PROGRAMS.cow.script));
    await page.getByRole("option", { name: "pid 3 → <runs>" }).click();
    await page.getByRole("button", { name: "pid 3 page 0x3fbffff000" }).press("Enter");
    assertMatch(await textOf(page, "Page and frame"), /frame 3 copy-on-write, 2 mappings/);
    await press(page, "ArrowRight");
    assertMatch(
      await textOf(page, "Page and frame"),
      /frame 8 private, 1 mappingpid 3 .*The original:.*frame 3 private, 1 mappingpid 2 /,
    );
    assertMatch(await page.locator(":focus").getAttribute("aria-label"), /^pid 3 .* frame 8/);
    await press(page, "ArrowRight");
    assertStringIncludes(await textOf(page, "Page and frame"), "Page 0x3fbffff000");
    await press(page, "Escape");
    assertStringIncludes(await textOf(page, "Page and frame"), "Page 0x3fbfffe000");
  },

  async "keys, the slider, the lanes and the buttons move through the run"(page, open) {
    await open(READONLY);
    assertEquals(await counter(page), "event 11 of 19", "it opens at the failure");
    const moves = [
      [() => press(page, "End", "ArrowRight", "ArrowLeft"), 18],
      [() => press(page, "f"), 11],
      [() => page.getByRole("slider").fill("3"), 4],
      [() => page.getByRole("listbox").press("ArrowDown"), 5],
      [() => region(page, "Timeline").getByRole("button", { name: "SHM_RDONLY" }).click(), 7],
      [() => page.getByRole("button", { name: "Failure" }).click(), 11],
    ];
    for (const [move, number] of moves) {
      await move();
      assertEquals(await counter(page), `event ${number} of 19`);
    }
  },

  async "the filter narrows the list, the lanes and the steps"(page, open) {
    await open(READONLY);
    await press(page, "/");
    await page.keyboard.type("SHMAT");
    assertEquals((await rows(page)).length, 2);
    assertEquals(await region(page, "Timeline").getByRole("button").count(), 2);
    await press(page, "Enter", "ArrowLeft");
    assertEquals(await counter(page), "event 7 of 19");
    await page.getByRole("searchbox").fill("pid:3 store");
    await page.getByRole("checkbox", { name: "page fault" }).uncheck();
    assertEquals((await rows(page)).map((text) => text.slice(0, 5)), ["write", "forbi"]);
    await page.getByRole("searchbox").fill("nothing says this");
    await press(page, "Enter", "End");
    assertEquals(await page.getByRole("listbox").textContent(), "No event passes the filter.");
    assertEquals(await counter(page), "event 7 of 19");
  },

  async "an injected fault, a thread and a shared access all show"(page, open) {
    const rewrite = (event) =>
      event.resolution === "copy-on-write" ? [{ ...event, pid: 9, process: 3 }] : [event];
    const inject = ["wait4:delay_exit=1"];
    await open(pageOf(PROGRAMS.cow.script, { rewrite, inject, traceAccesses: true }));
    assertMatch(await textOf(page, "This event"), /injected fault in pid 2.*after wait4/);
    assertEquals(await page.getByRole("checkbox", { name: "shared access" }).count(), 1);
    await press(page, "Home", ...Array(8).fill("ArrowRight"));
    await page.getByRole("group", { name: "pid 9" }).getByRole("button").click();
    assertStringIncludes(await textOf(page, "Page and frame"), "0x3fbffff000 of pid 3");
    await press(page, "i");
    assertMatch(await textOf(page, "This event"), /injected fault/);
  },

  async "names and output stay text"(page, open) {
    const hostile = `</script><!--<img src=x onerror="alert(1)">&amp;$&`;
    await open(pageOf(function* (sys) {
      yield* sys.print(hostile);
      throw new Error(hostile);
    }, { title: hostile }));
    await press(page, "Home", "ArrowRight");
    assertEquals(await page.title(), `${hostile} · kernlet`);
    for (const selector of ["h1", ".explanation", "details", ".lane", ".space"]) {
      assertStringIncludes(await page.locator(selector).textContent(), hostile);
    }
    assertStringIncludes(await textOf(page, "This event"), "</script><!--<img");
    assertEquals(await page.locator("img").count(), 0);
  },

  async "a run of over 100,000 events draws few, and says what it leaves out"(page, open) {
    await open(pageOf(manyCalls(125_000)));
    assertMatch(await page.locator("header").textContent(), /leaves out 4,816 of the 125,019/);
    assertEquals((await sharers(page)).length, 2, "the failure in the middle is kept");
    await page.getByRole("slider").fill("60000");
    assertMatch(await textOf(page, "This event"), /Left out just before this: 2,410 events/);
    await press(page, "End");
    assertEquals(await counter(page), "event 125,019 of 125,019");
    assertEquals((await rows(page)).at(-1), "+++ exited with 0 +++");
    assert(await page.locator("*").count() < 1000);
    await page.getByRole("listbox").evaluate((list) => list.scrollTop = 0);
    await page.locator("#event-0").click();
    assertEquals(await counter(page), "event 1 of 125,019");
  },

  async "a crowded machine says which processes and states are missing"(page, open) {
    await open(pageOf(manyProcesses(600)));
    assertMatch(await textOf(page, "Address spaces"), /Left out here: 34\d processes/);
    assert(await page.locator(".lane").count() < 60);
    await press(page, "ArrowLeft");
    assertMatch(await textOf(page, "This event"), /The state shown is that of event/);
  },

  async "a long list of pages opens on request"(page, open) {
    await open(pageOf(manyPages(20)));
    const spaces = region(page, "Address spaces");
    await spaces.getByRole("button", { name: "15 more" }).click();
    assertEquals(await spaces.getByRole("button").count(), 20);
    assertStringIncludes(await textOf(page, "This event"), "Level 2 lacks V");
  },

  async "the page follows a dark scheme, and fits a narrow window"(page, open) {
    await open(READONLY);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assertEquals(await background(), "rgb(243, 244, 246)");
    await page.emulateMedia({ colorScheme: "dark" });
    assertEquals(await background(), "rgb(16, 19, 24)");
    await page.setViewportSize({ width: 380, height: 700 });
    assertEquals(await page.evaluate(() => document.documentElement.scrollWidth), 380);
  },
};

Deno.test("the viewer's page", async (t) => {
  const executablePath = findChromium();
  if (!executablePath) {
    const reason = "no Chromium on the PATH, and CHROMIUM is not set";
    assert(!Deno.env.has("NO_SKIPS"), reason);
    return void await t.step({ name: `skipped: ${reason}`, ignore: true, fn() {} });
  }
  await using browser = await chromium.launch({ executablePath });
  const page = await browser.newPage({ offline: true });
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => complaints.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || complaints.push(request.url()));

  async function open(html) {
    const file = await Deno.makeTempFile({ suffix: ".html" });
    await Deno.writeTextFile(file, html);
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.goto(pathToFileURL(file).href).finally(() => Deno.remove(file));
    await page.waitForSelector("main");
  }

  for (const [name, run] of Object.entries(CASES)) {
    await t.step(name, async () => {
      await run(page, open);
      assertEquals(complaints.splice(0), []);
    });
  }
});
