// Runs, sweeps and explores in the playground.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { kernlet, script } from "../support/command.ts";
import { playgroundTest } from "./support.ts";

const isInView = (locator) =>
  locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });

playgroundTest("running in the playground", {
  async "one click shows the read-only fault and its walk, in a wide or a narrow window"(user) {
    for (const [width, height] of [[1440, 900], [390, 800]]) {
      await user.page.setViewportSize({ width, height });
      await user.page.reload();
      assert(await isInView(user.button("Run it, and see the fault")));
      await user.press("Run it, and see the fault");
      assertMatch(
        await user.region("This event").textContent(),
        /refused access in pid 3.*lacks W/,
      );
      assert(await isInView(user.page.locator(".walk .refusing")), `the walk, at ${width} pixels`);
      assertEquals(await user.marked(), ["yield* sys.store32(view, 0);"]);
      assertEquals(await user.page.evaluate(() => document.documentElement.scrollWidth), width);
    }
  },

  async "an edited script runs, and can be stepped to its fault"(user) {
    await user.word("SHM_RDONLY").last().dblclick();
    await user.page.keyboard.type("0");
    await user.press("Run");
    assertEquals(await user.marked(), []);

    await user.editor.press("ControlOrMeta+Home");
    await user.page.keyboard.insertText("interface Unused {\n  a: number;\n}\n");
    await user.word("waitpid").click();
    await user.page.keyboard.press("End");
    await user.page.keyboard.insertText("\n  yield* sys.load8(16 as number);");
    await user.press("Run");
    await user.page.keyboard.press("Home");
    assertStringIncludes(await user.sourceLine(), "sys.shmget(");
    for (let steps = 0; !/refused/.test(await user.region("This event").textContent()); steps++) {
      assert(steps < 30);
      await user.page.keyboard.press("ArrowRight");
    }
    assertMatch(await user.sourceLine(), /^28\s*yield\* sys.load8\(16 as number\);/);
    assertEquals(await user.marked(), ["yield* sys.load8(16 as number);"]);
  },

  async "Explore finds the lost update, and lands on its preemption"(user) {
    await user.choose("lost-update");
    await user.press("Explore");
    assertStringIncludes(
      await user.region("Verdict").textContent(),
      "found: the program ends with status 1",
    );
    assertMatch(await user.region("This event").textContent(), /is preempted by pid \d/);
    assertStringIncludes(await user.sourceLine(), "sys.load32(counter)");
    await user.page.keyboard.press("Home");
    await user.region("Source").getByRole("button", { name: "kit.ts" }).click();
    assertStringIncludes(await user.sourceLine(), "sys.shmget(");
  },

  async "a search that finds nothing says what the command says"(user) {
    await user.choose("lost-update-fixed");
    const command = kernlet(["explore", "lost-update-fixed"]);
    await user.press("Explore");
    const verdict = await user.region("Verdict").textContent();
    assertStringIncludes(verdict, "\nnot searched: ");
    assertEquals(`${verdict}\n`, (await command).stdout);
  },

  async "each finding of a sweep can be opened"(user) {
    await user.write(script(`const flags = k.MAP_PRIVATE | k.MAP_ANONYMOUS;
yield* sys.load8(yield* sys.mmap(0, 1, k.PROT_READ, flags));
if ((yield* sys.dup(0)) === -1) throw new Error("no descriptor");`));
    await user.press("Sweep");
    const findings = user.region("Verdict").getByRole("button");
    assertEquals(await findings.count(), 2);
    assertMatch((await user.marked())[0], /load8/);
    await findings.last().click();
    await user.finished();
    assertStringIncludes(await user.sourceLine(), "sys.dup(0)");
    assertMatch((await user.marked())[0], /no descriptor/);
    assertEquals(await findings.last().getAttribute("aria-pressed"), "true");
  },

  async "the fields reach the machine, and a bad one is named"(user) {
    const output = () => user.page.locator(".output pre").first().textContent();
    await user.choose("belady");
    await user.press("Run");
    assertStringIncludes(await output(), "12 references, 9 page faults");
    await user.field("Replacement policy").selectOption("lru");
    await user.field("Arguments").fill("1 2 3 1 4 1");
    await user.press("Run");
    assertStringIncludes(await output(), "6 references, 4 page faults");

    await user.field("Injection rules").fill("mmap:error=ENOMEM  write:error=EIO");
    await user.press("Run");
    assertStringIncludes(await user.region("This event").textContent(), "ENOMEM");
    for (
      const [memory, complaint] of [["lots", /^Memory: 'lots' is invalid/], ["1K", /64K to 2G/]]
    ) {
      await user.field("Memory").fill(memory);
      await user.press("Run");
      assertMatch(await user.complaint(), complaint);
    }
  },
});
