#!/usr/bin/env node
// The npm package's command: starts kernlet on the Deno that npm installed with it.

import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const own = (path) => new URL(`../../dist/${path}`, import.meta.url);

/**
 * The Deno to start. It is an optional dependency, because `deno task` in a clone would
 * run a required one in place of itself. With none, the one on the PATH serves.
 */
function findDeno() {
  const { platform, arch } = process;
  try {
    // The binary itself, since the package's own launcher is slow and would swallow signals.
    const name = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}/package.json`;
    const folder = dirname(createRequire(require.resolve("deno/package.json")).resolve(name));
    return join(folder, platform === "win32" ? "deno.exe" : "deno");
  } catch {
    return "deno";
  }
}

// So that a script anywhere can import "kernlet", and nothing has to be downloaded.
const imports = {
  "kernlet": own("mod.js"),
  "kernlet/programs": own("userland/programs/public.js"),
};
for (const name of Object.keys(require("../../package.json").dependencies)) {
  imports[name] = import.meta.resolve(name);
}
const child = spawn(findDeno(), [
  ...["run", "--quiet", "--no-config", "--no-lock", "--node-modules-dir=none"],
  ...["--allow-read", "--allow-write", "--allow-env", "--allow-run"],
  `--import-map=data:application/json,${encodeURIComponent(JSON.stringify({ imports }))}`,
  fileURLToPath(own("tools/cli/main.js")),
  ...process.argv.slice(2),
], { stdio: "inherit" });

// A terminal sends its keys' signals to both processes, so one that was passed on would count twice.
for (const signal of ["SIGINT", "SIGQUIT"]) {
  process.on(signal, () => [0, 1, 2].some(isatty) || child.kill(signal));
}
for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
child.on(
  "exit",
  (code, signal) => process.exit(code ?? 128 + constants.signals[signal]),
);
child.on("error", ({ message }) => {
  console.error(`kernlet: cannot start Deno (${message}); install it with: npm install deno`);
  process.exit(125);
});
