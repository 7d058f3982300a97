// Builds the kit that needs no libc for riscv64, and runs it on kernlet.

import { assertEquals } from "@std/assert";
import { Machine } from "kernlet";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { exportCases } from "../../tools/conform/export_cases.ts";
import { CROSS_CC, execute } from "../support/host.ts";

/** The cases with these names. */
export const casesNamed = (...names) => CASES.filter(({ name }) => names.includes(name));

/** Exports a kit, changes its port, and builds it with no flag but those that it is said to need. */
export async function buildKit(folder, cases, { port = (text) => text, level = "-O0" } = {}) {
  await Deno.remove(`${folder}/port.h`).catch(() => {});
  exportCases(folder, cases, { libc: false, force: true });
  await Deno.writeTextFile(`${folder}/port.h`, port(await Deno.readTextFile(`${folder}/port.h`)));
  const flags = ["-nostdlib", "-ffreestanding", "-static", "-Wall", "-Wextra", level];
  assertEquals(await execute(CROSS_CC, [...flags, "runner.c", "-o", "conform"], { cwd: folder }), {
    code: 0,
    stdout: "",
    stderr: "",
  });
  return await Deno.readFile(`${folder}/conform`);
}

/** Runs it as root. Adds to the report its last line, and the names of the cases by verdict. */
export function runKit(kit, args = [], options = {}) {
  const machine = new Machine({ uid: 0, gid: 0, memory: 2 ** 23, maxSteps: 1e7, ...options });
  const report = machine.run(kit, ["./conform", ...args]);
  const named = (pattern) => [...report.stdout.matchAll(pattern)].map(([, name]) => name);
  return {
    ...report,
    summary: report.stdout.split("\n").at(-2),
    passed: named(/^ok \d+ - ([a-z-]+):[^#\n]*$/gm),
    failed: named(/^not ok \d+ - ([a-z-]+):[^#\n]*$/gm),
    skipped: named(/^ok \d+ - ([a-z-]+):.* # SKIP /gm),
  };
}

/** A module that replaces some calls with these handlers. */
export const replacing = (handlers) => () => ({
  syscalls: Object.fromEntries(
    Object.entries(handlers).map(([name, handler]) => [name, { handler }]),
  ),
});
