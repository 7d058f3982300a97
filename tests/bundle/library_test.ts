// The library, bundled as docs/install.md says, in Chromium.

import { build } from "esbuild";
import { assertEquals } from "@std/assert";
import { browserTest, complaintsOf } from "../support/browser.ts";
import { ROOT } from "../support/command.ts";

const SCRIPTS = `function* increment(sys, counter) {
  const value = yield* sys.load32(counter);
  yield* sys.store32(counter, value + 1);
}
function* count(sys) {
  const id = yield* sys.shmget(0, 4, 0o600);
  if (id === -1) return 2;
  const counter = yield* sys.shmat(id);
  yield* sys.shmctl(id, 0);
  const child = yield* sys.fork(() => increment(sys, counter));
  yield* increment(sys, counter);
  yield* sys.waitpid(child);
  return (yield* sys.load32(counter)) === 2 ? 0 : 1;
}
function* crash(sys) {
  yield* increment(sys, 0);
}
function* throws(sys) {
  yield* sys.loadBytes(0, -1);
}
`;

/** It is the caller of the machine, whose own lines must never be taken for a script's. */
const TRIAL = `
const place = (location) => location ? location.file.replace(/.*\\//, "") + ":" + location.line : "";
const [fault, exception] = [crash, throws].map((script) => new kernlet.Machine().run(script).deaths[0]);
const { finding } = kernlet.explore(count);
const shell = new kernlet.Machine({ utilities: kernlet.UTILITIES })
  .run(kernlet.UTILITIES.sh, ["sh", "-c", "echo a b | wc -w"]);
globalThis.results = {
  verdicts: [fault.cause, exception.cause, finding.kind, shell.stdout],
  crashes: kernlet.sweep(count).findings.filter(({ kind }) => kind === "crash").length,
  places: [fault, exception, finding.story.find(({ isCause }) => isCause)].map(({ location }) => place(location)),
};`;

const EXPECTED = { verdicts: ["fault", "exception", "status", "2\n"], crashes: 1 };
const PLACES = ["scripts.js:2", "scripts.js:19", "scripts.js:2"];
const LIBRARY = 'export * from "kernlet"; export * from "./userland/programs/public.ts";';

async function bundle(contents, options) {
  const { warnings, outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    absWorkingDir: ROOT,
    alias: { kernlet: "./mod.ts" },
    bundle: true,
    platform: "browser",
    write: false,
    ...options,
  });
  assertEquals(warnings, []);
  return outputFiles[0].text;
}

browserTest("the library in a browser", async (browser, t) => {
  async function resultsOf(html, files) {
    await using page = await browser.newPage();
    const complaints = complaintsOf(page);
    await page.route("**/*", (route) => {
      const name = route.request().url().replace(/.*\//, "");
      const contentType = name ? "text/javascript" : "text/html";
      return route.fulfill({ contentType, body: name ? files[name] ?? "" : html });
    });
    await page.goto("http://kernlet.test/");
    assertEquals(complaints, []);
    return await page.evaluate("results");
  }
  const files = { "scripts.js": SCRIPTS, "trial.js": TRIAL };
  const scriptTags = (...names) => names.map((name) => `<script src="${name}"></script>`).join("");

  await t.step("as a module, it names a script's lines", async () => {
    const results = await resultsOf(
      `${scriptTags("scripts.js")}<script type="module" src="trial.js"></script>`,
      {
        ...files,
        "kernlet.js": await bundle(LIBRARY, { format: "esm" }),
        "trial.js": `import * as kernlet from "./kernlet.js";${TRIAL}`,
      },
    );
    assertEquals(results, { ...EXPECTED, places: PLACES });
  });

  await t.step("so it does as a minified classic script", async () => {
    const results = await resultsOf(scriptTags("kernlet.js", "scripts.js", "trial.js"), {
      ...files,
      "kernlet.js": await bundle(LIBRARY, { format: "iife", globalName: "kernlet", minify: true }),
    });
    assertEquals(results, { ...EXPECTED, places: PLACES });
  });

  await t.step(
    "scripts inside the bundle run, and get no line rather than a wrong one",
    async () => {
      const all = `import * as k from "kernlet";
      import { UTILITIES } from "./userland/programs/public.ts";
      ${SCRIPTS} Object.assign(globalThis, { kernlet: { ...k, UTILITIES }, count, crash, throws });`;
      const results = await resultsOf(scriptTags("all.js", "trial.js"), {
        ...files,
        "all.js": await bundle(all, {}),
      });
      assertEquals(results, { ...EXPECTED, places: ["", "", ""] });
    },
  );
});
