#!/usr/bin/env node
// The npm package's command: starts kernlet on the Deno that npm installed with it.

import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";

const require = createRequire(import.meta.url);
const own = (path) => new URL(`../../dist/${path}`, import.meta.url);

/**
 * The words that start Deno. It is an optional dependency, because `deno task` in a clone would
 * run a required one in place of itself. With none, the one on the PATH serves.
 */
function findDeno() {
  try {
    // The binary is beside the package's launcher, unless install scripts were turned off.
    const launcher = require.resolve("deno/bin.cjs");
    const binary = launcher.replace(
      /bin\.cjs$/,
      process.platform === "win32" ? "deno.exe" : "deno",
    );
    return existsSync(binary) ? [binary] : [process.execPath, launcher];
  } catch {
    return ["deno"];
  }
}

const [deno, ...start] = findDeno();
// So that a script anywhere can import "kernlet", and nothing has to be downloaded.
const imports = { kernlet: own("mod.js"), commander: pathToFileURL(require.resolve("commander")) };
const child = spawn(deno, [
  ...start,
  ...["run", "--quiet", "--no-config", "--no-lock", "--node-modules-dir=none"],
  ...["--allow-read", "--allow-write", "--allow-env", "--allow-run"],
  `--import-map=data:application/json,${encodeURIComponent(JSON.stringify({ imports }))}`,
  fileURLToPath(own("tools/cli/main.js")),
  ...process.argv.slice(2),
], { stdio: "inherit" });

// A terminal sends Ctrl-C to both processes, so passing it on as well would count as a second one.
process.on("SIGINT", () => process.stdin.isTTY || child.kill("SIGINT"));
for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
child.on(
  "exit",
  (code, signal) => process.exit(code ?? 128 + require("node:os").constants.signals[signal]),
);
child.on("error", ({ message }) => {
  console.error(`kernlet: cannot start Deno (${message}); install it with: npm install deno`);
  process.exit(125);
});
