// Uses the page as a reader would, in Chromium.

import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { explore } from "kernlet";
import { renderPage } from "../../tools/viewer/render_page.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { browserTest, complaintsOf } from "../support/browser.ts";
import { viewOf, viewOfFinding } from "./support.ts";
import { manyCalls, manyPages, manyProcesses } from "./workloads.ts";

const READONLY = viewOf(PROGRAMS.readonly.script);

const explored = (name) =>
  viewOfFinding(explore(PROGRAMS[name].script).finding, PROGRAMS[name].script);

const region = (page, name) => page.getByRole("region", { name, exact: true });
const textOf = (page, name) => region(page, name).textContent();
const counter = (page) => page.getByRole("status").textContent();
const rows = (page) => page.locator(".events .text").allTextContents();
const currentLine = (page) => page.locator(".source [aria-current] .text").textContent();
const sharers = (page) => page.locator(".sharer").allTextContents();

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

const CASES = {
  async "stepping to the read-only fault finds the walk and the shared frame"(page, open) {
    await open(READONLY);
    await press(page, "Home", ...Array(12).fill("ArrowRight"));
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

    const frame = region(page, "Page and frame").getByRole("group", { name: "frame" });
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
    await open(viewOf(PROGRAMS.cow.script));
    await page.getByRole("option", { name: "pid 3 → runs" }).click();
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
    assertEquals(await counter(page), "event 13 of 21", "it opens at the failure");
    const moves = [
      [() => press(page, "End", "ArrowRight", "ArrowLeft"), 20],
      [() => press(page, "f"), 13],
      [() => page.getByRole("slider").fill("3"), 4],
      [() => page.getByRole("listbox").press("ArrowDown"), 5],
      [() => region(page, "Timeline").getByRole("button", { name: "SHM_RDONLY" }).click(), 8],
      [() => page.getByRole("button", { name: "Failure" }).click(), 13],
    ];
    for (const [move, number] of moves) {
      await move();
      assertEquals(await counter(page), `event ${number} of 21`);
    }
  },

  async "the filter narrows the list, the lanes and the steps"(page, open) {
    await open(READONLY);
    await press(page, "/");
    await page.keyboard.type("SHMAT");
    assertEquals((await rows(page)).length, 2);
    assertEquals(await region(page, "Timeline").getByRole("button").count(), 2);
    await press(page, "Enter", "ArrowLeft");
    assertEquals(await counter(page), "event 8 of 21");
    await page.getByRole("searchbox").fill("pid:3 store");
    await page.getByRole("checkbox", { name: "page fault" }).uncheck();
    assertEquals((await rows(page)).map((text) => text.slice(0, 5)), ["write", "forbi"]);
    await page.getByRole("searchbox").fill("nothing says this");
    await press(page, "Enter", "End");
    assertEquals(await page.getByRole("listbox").textContent(), "No event passes the filter.");
    assertEquals(await counter(page), "event 8 of 21");
  },

  async "a race opens at its preemption, and the story leads to each event"(page, open) {
    await open(explored("lost-update"));
    assertMatch(
      await textOf(page, "This event"),
      /preemption in pid 4likely cause.*two accesses that race/,
    );
    assertStringIncludes(await currentLine(page), "sys.load32(counter)");
    const links = region(page, "Story").getByRole("link");
    assertEquals(await links.count(), 7);
    await links.nth(3).click();
    assertMatch(await textOf(page, "This event"), /in pid 3stores 1 to segment 0\+0It races with/);
    assertStringIncludes(await currentLine(page), "sys.store32(counter, value + 1)");
    assertEquals(await page.locator(".hex mark").allTextContents(), ["01"]);
    assertEquals(await page.locator(".hex .touched").allTextContents(), ["01", "00", "00", "00"]);
    await region(page, "This event").getByRole("link", { name: "pid 4 stores" }).click();
    assertEquals(await page.locator(".hex mark").count(), 0, "the second store changes nothing");
    await press(page, "c");
    assertMatch(await textOf(page, "This event"), /is preempted by pid 3/);
  },

  async "the timeline joins the two sides of a race"(page, open) {
    await open(explored("lost-update"));
    await page.getByRole("checkbox", { name: "only the story" }).check();
    assertEquals((await rows(page)).length, 7);
    const middleOf = async (locator) => {
      const { x, width } = await locator.boundingBox();
      return x + width / 2;
    };
    const ends = [];
    for (const name of [/^9: loads/, /^13: stores/]) {
      ends.push(await middleOf(region(page, "Timeline").getByRole("button", { name })));
    }
    const line = page.getByRole("img", { name: "race of events 9 and 13" }).locator("path");
    const { x, width } = await line.evaluate((path) => path.getBoundingClientRect().toJSON());
    assert(Math.abs(x - ends[0]) < 3 && Math.abs(x + width - ends[1]) < 3, `${[x, width, ends]}`);
  },

  async "a deadlock's arrows run from each waiter to the one that it waits for"(page, open) {
    await open(explored("lock-order"));
    const graph = region(page, "Who waits for whom");
    const heightsOf = async (locator) => {
      const { y, height } = await locator.boundingBox();
      return [y, y + height];
    };
    assertEquals(await graph.getByRole("img").count(), 4);
    for (const pids of [[2, 3], [2, 4], [3, 4], [4, 3]]) {
      const ends = await heightsOf(
        graph.getByRole("img", { name: `pid ${pids[0]} waits for pid ${pids[1]}` }),
      );
      for (const [end, pid] of pids.toSorted().entries()) {
        const [top, bottom] = await heightsOf(
          graph.getByRole("link", { name: new RegExp(`^pid ${pid}`) }),
        );
        assert(top < ends[end] && ends[end] < bottom, `${pids}`);
      }
    }
    await graph.getByRole("link", { name: /^pid 3/ }).click();
    assertStringIncludes(await currentLine(page), "lock(sys, set, second)");
    await page.getByRole("group", { name: "Call stack" }).getByRole("button", { name: "kit.ts" })
      .click();
    assertStringIncludes(await currentLine(page), "sys.semop(");
  },

  async "paging opens at the eviction that is regretted soonest"(page, open) {
    await open(viewOf(PROGRAMS.references.script, { resident: 3, replace: "fifo" }));
    assertMatch(
      await textOf(page, "This event"),
      /evicts 0x3fbfc18000 .*needed again 3 events later/,
    );
    assertMatch(await textOf(page, "Page and frame"), /0x3fbfc18000 .* is in swap, in slot 1/);
    assertMatch(
      await textOf(page, "Swap"),
      /fifo policy, at most 3 pages.*12 evictions, 6 writes to swap and 9 reads/,
    );
    assertMatch(await textOf(page, "Counts of the whole run"), /page faults15/);
    assertEquals(await page.getByRole("button", { name: "in swap slot" }).count(), 2);
    await region(page, "This event").getByRole("link").click();
    assertMatch(
      await textOf(page, "This event"),
      /swaps in 0x3fbfc18000 .*left RAM 3 events earlier/,
    );
  },

  async "a start-up is one row until it is asked for"(page, open) {
    const steps = READONLY.steps.map((step, index) => ({ ...step, isStartUp: index < 4 }));
    await open({ ...READONLY, steps });
    assertEquals((await rows(page)).slice(0, 2).map((text) => text.slice(0, 18)), [
      "start-up: 4 events",
      "clone(SIGCHLD, NUL",
    ]);
    await page.getByRole("searchbox").fill("shmget");
    assertEquals((await rows(page)).length, 1, "a search looks inside");
    await page.getByRole("searchbox").fill("");
    await page.getByRole("option", { name: "start-up" }).click();
    assertMatch((await rows(page))[0], /^shmget/);
  },

  async "a page opens at an injected fault, or at the event that its address names"(page, open) {
    const view = viewOf(PROGRAMS.cow.script, { inject: ["wait4:delay_exit=1"] });
    await open(view, "#event-2");
    assertMatch(await counter(page), /^event 2 of/);
    await open(view);
    assertMatch(await textOf(page, "This event"), /injected fault in pid 2.*after wait4/);
    await press(page, "Home", "i");
    assertMatch(await textOf(page, "This event"), /injected fault/);
  },

  async "a program that does nothing has a page too"(page, open) {
    await open(viewOf(function* () {}));
    assertEquals(await rows(page), ["exit_group(0) = ?", "+++ exited with 0 +++"]);
    await press(page, "End");
    assertMatch(await textOf(page, "This event"), /No process is left/);
  },

  async "names and output stay text"(page, open) {
    const hostile = `</script><!--<img src=x onerror="alert(1)">&amp;$&`;
    await open(viewOf(function* (sys) {
      yield* sys.print(hostile);
      throw new Error(hostile);
    }, { title: hostile }));
    await press(page, "Home", "ArrowRight");
    assertEquals(await page.title(), `${hostile} · kernlet`);
    for (const selector of ["h1", ".story", ".output", ".lane", ".space"]) {
      assertStringIncludes(await page.locator(selector).textContent(), hostile);
    }
    assertStringIncludes(await textOf(page, "This event"), "</script><!--<img");
    assertStringIncludes(await page.locator(".listing").textContent(), '<img src=x onerror="alert');
    assertEquals(await page.locator("img").count(), 0);
  },

  async "a run of over 100,000 events draws few, and says what it leaves out"(page, open) {
    await open(viewOf(manyCalls(125_000)));
    assertMatch(await page.locator("header").textContent(), /leaves out 4,818 of the 125,021/);
    assertEquals((await sharers(page)).length, 2, "the failure in the middle is kept");
    await page.getByRole("slider").fill("60000");
    assertMatch(await textOf(page, "This event"), /Left out just before this: 2,412 events/);
    await press(page, "End");
    assertEquals(await counter(page), "event 125,021 of 125,021");
    assertEquals((await rows(page)).at(-1), "+++ exited with 0 +++");
    assert(await page.locator("*").count() < 1000);
    await page.getByRole("listbox").evaluate((list) => list.scrollTop = 0);
    await page.locator("#step-0").click();
    assertEquals(await counter(page), "event 1 of 125,021");
  },

  async "a crowded machine says which processes and states are missing"(page, open) {
    await open(viewOf(manyProcesses(600)));
    assertMatch(await textOf(page, "Address spaces"), /Left out here: 34\d processes/);
    assert(await page.locator(".lane").count() < 60);
    await press(page, "ArrowLeft");
    assertMatch(await textOf(page, "This event"), /The state shown is that of event/);
  },

  async "a long list of pages opens on request"(page, open) {
    await open(viewOf(manyPages(20)));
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
    for (const width of [380, 900]) {
      await page.setViewportSize({ width, height: 700 });
      await page.waitForFunction((width) => document.documentElement.scrollWidth === width, width);
      const boxes = await page.locator(".panel").evaluateAll((all) =>
        all.map((panel) => panel.getBoundingClientRect().toJSON())
      );
      const overlap = (a, b) =>
        a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      assertEquals(boxes.filter((a) => boxes.some((b) => overlap(a, b))), []);
    }
  },
};

browserTest("the viewer's page", async (browser, t) => {
  const page = await browser.newPage({ offline: true });
  const complaints = complaintsOf(page);
  page.on("request", (request) => request.isNavigationRequest() || complaints.push(request.url()));

  async function open(view, fragment = "") {
    const file = await Deno.makeTempFile({ suffix: ".html" });
    await Deno.writeTextFile(file, await renderPage(view));
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.goto(pathToFileURL(file).href + fragment).finally(() => Deno.remove(file));
    await page.waitForSelector(".events .row");
  }

  for (const [name, run] of Object.entries(CASES)) {
    await t.step(name, async () => {
      await run(page, open);
      assertEquals(complaints.splice(0), []);
    });
  }
});
