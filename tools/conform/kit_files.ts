// The kit that needs no libc: the files of `kit/` as they are, and two that are written here.

import { readFileSync } from "node:fs";
import { type CHelper, inOrder } from "./c_helper.ts";
import { cFunction, comment, fill, indent, wrap } from "./c_text.ts";
import type { Case } from "./case.ts";
import { callsHeader } from "./kit_calls.ts";
import { defineLack, ifPortHas, macrosOf, needsOf } from "./port_needs.ts";

/** The one file that a user changes. */
export const PORT = "port.h";
/** What the kit's Makefile builds. */
export const RUNNER = "conform";

const COPIED = [PORT, "Makefile", "runner.c", "library.h", "named.h", "case.h"];

/** The text of each file of a kit with these cases, by name. */
export function kitFiles(cases: readonly Case[]): Map<string, string> {
  const files = new Map(
    COPIED.map((name) => [name, readFileSync(new URL(`kit/${name}`, import.meta.url), "utf8")]),
  );
  const macros = macrosOf(files.get(PORT)!);
  return files
    .set("calls.h", callsHeader(macros.filter((name) => name.startsWith("E"))))
    .set("cases.h", casesHeader(cases, macros));
}

function casesHeader(cases: readonly Case[], macros: readonly string[]): string {
  const needs = (helpers: readonly CHelper[], lines: readonly string[] = []): string[] =>
    needsOf([...lines, ...inOrder(helpers).map(sourceOf)].join("\n"), macros);
  const needsOfCases = cases.map(({ steps }) => needs(steps.helpers, steps.c));
  const helpers = inOrder(cases.flatMap(({ steps }) => steps.helpers)).filter(sourceOf);
  const entries = cases.map((each) =>
    `{"${each.name}", ${JSON.stringify(each.rule)}, ${functionName(each)}},`
  );
  return [
    comment(["The cases, after the helpers that they share. A failure names a line of this file."]),
    ...helpers.flatMap((helper) => [
      ...helper.removal ? [removalFunction(helper.removal, macros)] : [],
      ifPortHas(needs([helper]), sourceOf(helper)),
    ]),
    "/* The pieces of the reason for a skip. */",
    [...new Set(needsOfCases.flat())].sort().map(defineLack).join("\n"),
    ...cases.map((each, index) => caseFunction(each, needsOfCases[index])),
    ["static const struct test tests[] = {", ...indent(entries), "};"].join("\n"),
  ].join("\n\n") + "\n";
}

function sourceOf({ source, withoutLibc = source }: CHelper): string {
  return withoutLibc.trim();
}

/** A kernel that can make an object but not yet remove it can still be tested. */
function removalFunction(
  { name, statement }: NonNullable<CHelper["removal"]>,
  macros: readonly string[],
): string {
  const heading = `static void ${name}(long value)`;
  return ifPortHas(
    needsOf(statement, macros),
    `${heading} { ${statement} }`,
    `${heading} {}`,
  );
}

function functionName({ name }: Case): string {
  return `test_${name.replaceAll("-", "_")}`;
}

function caseFunction(each: Case, needs: readonly string[]): string {
  const heading = `static void ${functionName(each)}(void)`;
  // A line that ends in a semicolon is a statement; the others open or close a block.
  const steps = each.steps.c.map((line) => line.replace(/^( *)(?=.*;$)/, "$1STEP; "));
  const skip = fill(`skip("the port lacks" ${needs.map((need) => `LACKS_${need}`).join(" ")});`);
  return `/* ${each.name} (${each.standard}): ${each.rule} */\n` +
    ifPortHas(needs, cFunction(heading, steps.flatMap(wrap)), cFunction(heading, skip));
}
