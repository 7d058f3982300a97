// Executables that are dropped on the playground, which is opened as a file.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { complaintsOf, findChromium, launchChromium } from "../support/browser.ts";
import { kernlet } from "../support/command.ts";
import { compileText, hostTest, Unavailable } from "../support/host.ts";
import { Visitor } from "./support.ts";

/** Its loop is long enough to be translated to WebAssembly. */
const CRASH = `#include <stdio.h>
int main(int argc, char **argv) {
  unsigned sum = 0;
  for (unsigned i = 0; i < 1000000; i++) sum += i;
  fprintf(stderr, "%u %s\\n", sum, argv[1]);
  *(volatile int *)0 = 1;
}
`;

hostTest("executables in the playground", async (folder, t) => {
  if (!findChromium()) throw new Unavailable("there is no Chromium");
  const program = await compileText(folder, "crash.c", CRASH, "-static", "-g");
  assertEquals((await kernlet(["playground", "my site"], folder)).code, 0);
  await using browser = await launchChromium();
  const page = await browser.newPage();
  const complaints = complaintsOf(page);
  await page.goto(pathToFileURL(join(folder, "my site/index.html")).href);
  const user = new Visitor(page);

  /** A file is its contents, or a number of zeros. */
  async function drop(files) {
    const sent = Object.entries(files).map(([name, contents]) => [
      name,
      typeof contents === "number" ? contents : contents.toBase64?.() ?? btoa(contents),
    ]);
    const dataTransfer = await page.evaluateHandle((files) => {
      const transfer = new DataTransfer();
      for (const [name, data] of files) {
        const bytes = typeof data === "number" ? new Uint8Array(data) : Uint8Array.fromBase64(data);
        transfer.items.add(new File([bytes], name));
      }
      return transfer;
    }, sent);
    await page.locator(".workbench").dispatchEvent("drop", { dataTransfer });
  }

  await t.step("a static one runs, with its source", async () => {
    const text = await user.text();
    await user.field("Arguments").fill("hello");
    await drop({ "crash": program, "crash.c": CRASH });
    await user.finished();
    assertMatch(await user.sourceLine(), /^6\s*\*\(volatile int \*\)0 = 1;/);
    assertStringIncludes(await page.locator(".output").last().textContent(), "1783293664 hello");
    await user.button("Back to the script").click();
    assertEquals(await user.text(), text);
  });

  await t.step("any other file is refused with the reason", async () => {
    const forX86 = program.slice();
    forX86[18] = 62;
    const refusals = [
      [
        { dynamic: await compileText(folder, "crash.c", CRASH) },
        /dynamic is dynamically linked.*-static/,
      ],
      [{ "notes.txt": "hello" }, /notes.txt is neither a riscv64 executable nor/],
      [{ "crash.c": CRASH }, /no compiler; build crash.c with/],
      [{ huge: 129 * 2 ** 20 }, /huge is 129 MiB, and the limit/],
      [{ one: program, two: program }, /not both one and two/],
      [{ pc: forX86 }, /pc .*x86/],
      [{ half: program.subarray(0, 100) }, /half .*(damaged|cut short|truncated)/],
    ];
    for (const [files, reason] of refusals) {
      await drop(files);
      const name = Object.keys(files)[0];
      await page.getByRole("alert").filter({ hasText: name }).waitFor();
      assertMatch(await user.complaint(), reason);
    }
  });
  assertEquals(complaints, []);
});
