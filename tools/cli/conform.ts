// kernlet conform: runs the conformance cases on this kernel, or exports them as C.

import type { Command } from "commander";
import { printable } from "../../kernel/report/text.ts";
import { moduleUrl } from "../../lab/module_url.ts";
import { UsageError } from "../../mod.ts";
import type { Case } from "../conform/case.ts";
import type { ExportOptions } from "../conform/export_cases.ts";
import type { CaseResult } from "../conform/run_cases.ts";
import { counted } from "../wording/counted.ts";
import { addMachineFlags, type MachineFlags, machineOptions, repeatable } from "./machine_flags.ts";
import { absolute } from "./paths.ts";
import { write } from "./terminal.ts";

interface SelectionFlags {
  posix?: boolean;
  only?: string[];
}

/** Adds `conform` and `conform export` to the command. */
export function addConformCommand(kernlet: Command): void {
  const conform = addSelectionFlags(addMachineFlags(kernlet.command("conform")))
    .description("test this kernel against the rules of POSIX and Linux")
    .option("--list", "print each case's name and rule, and run nothing")
    .addHelpText(
      "after",
      `
Each case gets a fresh machine. Unless you say otherwise it has 4M of RAM and 100,000 steps,
and a case that needs root runs as root. Exit status: 0 if no case failed, else 1.`,
    )
    .action(run);
  addSelectionFlags(conform.command("export"))
    .description("write the cases as C programs, with a Makefile")
    .argument("<dir>", "the folder to write to; it is made if need be")
    .option("--no-libc", "write one runner for all cases, which needs only the raw calls in port.h")
    .option("--force", "replace files that are there, but never a port.h")
    .action(exportTo);
}

function addSelectionFlags(command: Command): Command {
  return command
    .option("--posix", "leave out Linux's extras")
    .option(
      "--only <text>",
      "only the cases whose name holds this text; repeatable",
      repeatable,
    );
}

async function select({ posix, only = [""] }: SelectionFlags): Promise<Case[]> {
  // Loaded late, like the rest of `conform/`, so that other commands start sooner.
  const { CASES }: typeof import("../conform/cases/mod.ts") = await import(
    moduleUrl("../conform/cases/mod.ts", import.meta.url)
  );
  const cases = CASES.filter(({ standard }) => !posix || standard === "POSIX");
  for (const text of only) {
    if (cases.some(({ name }) => name.includes(text))) continue;
    throw new UsageError(
      `no ${
        posix ? "POSIX " : ""
      }case has "${text}" in its name; kernlet conform --list shows them`,
    );
  }
  return cases.filter(({ name }) => only.some((text) => name.includes(text)));
}

async function run(flags: MachineFlags & SelectionFlags & { list?: boolean }): Promise<void> {
  const cases = await select(flags);
  if (flags.list) return write(1, cases.map((each) => `${heading(each)}\n`).join(""));
  const { runCases }: typeof import("../conform/run_cases.ts") = await import(
    moduleUrl("../conform/run_cases.ts", import.meta.url)
  );
  // The flags' default RAM is for programs; the cases have their own.
  const results = runCases({ ...await machineOptions(flags), memory: flags.memory }, cases);
  write(1, results.map(describe).join(""));
  const count = (wanted: CaseResult["verdict"]): number =>
    results.filter(({ verdict }) => verdict === wanted).length;
  write(1, `${count("pass")} passed, ${count("fail")} failed, ${count("skip")} skipped\n`);
  Deno.exitCode = count("fail") > 0 ? 1 : 0;
}

function heading({ name, standard, rule }: Omit<Case, "steps">): string {
  return `${name} (${standard}): ${rule}`;
}

function describe(result: CaseResult): string {
  const { name, verdict, step, expected, actual, reason } = result;
  if (verdict === "pass") return "";
  if (verdict === "skip") return `skip ${name}: ${reason}\n`;
  const details = Object.entries({ step, expected, actual }).flatMap(([label, text]) =>
    text?.split("\n").map((line, index) =>
      `  ${(index === 0 ? `${label}:` : "").padEnd(10)}${printable(line)}\n`
    ) ?? []
  );
  return `FAIL ${heading(result)}\n${details.join("")}`;
}

async function exportTo(
  folder: string,
  { force, libc }: ExportOptions,
  command: Command,
): Promise<void> {
  // Commander gives `conform` its flags wherever they stand, so that is where these are.
  const conform = command.parent!;
  const stray = conform.options.find((option) =>
    conform.getOptionValueSource(option.attributeName()) === "cli" &&
    !command.options.some(({ long }) => long === option.long)
  );
  if (stray) throw new UsageError(`${stray.long} has no meaning for conform export`);
  if (folder === "") throw new UsageError("the folder's name is empty");
  const cases = await select(conform.opts());
  const { exportCases }: typeof import("../conform/export_cases.ts") = await import(
    moduleUrl("../conform/export_cases.ts", import.meta.url)
  );
  const { keptPort } = exportCases(absolute(folder), cases, { force, libc });
  const what = libc
    ? `a Makefile and ${counted(cases.length, "C file")}`
    : `a runner for ${counted(cases.length, "case")}`;
  const next = libc
    ? '"make check" runs them'
    : keptPort
    ? "your port.h is unchanged"
    : 'fit port.h to your kernel, and "make" builds it';
  write(1, `wrote ${what} to ${printable(folder)}; ${next}\n`);
}
