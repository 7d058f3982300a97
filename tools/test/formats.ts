// The three ways that `kernlet test` writes its results: for people, as TAP, and as JUnit XML.

import { escapeXml, printable } from "../../kernel/report/text.ts";
import { counted } from "../wording/counted.ts";
import { NOT_RUN, type TestResult } from "./protocol.ts";

/** Text for each result as it comes, and for the end. */
export interface TestFormat {
  start(count: number): string;
  result(result: TestResult, number: number): string;
  end(results: readonly TestResult[]): string;
}

const LABELS = { pass: "pass", fail: "FAIL", skip: "skip", unfinished: "stop" };

/** The formats by the name that `--format` takes. */
export const TEST_FORMATS: Readonly<Record<string, TestFormat>> = {
  text: {
    start: () => "",
    result(result: TestResult): string {
      const { name, verdict, reason } = result;
      // The summary counts these; a line for each would push the failures off the screen.
      if (reason === NOT_RUN) return "";
      const heading = `${LABELS[verdict]}  ${name}${reason && ` (${reason})`}`;
      return `${printable(heading)}\n${prefixed("      ", [result.log, ...warningsOf(result)])}`;
    },
    end: (results) => `\n${summaryOf(results)}\n`,
  },
  tap: {
    start: (count) => `TAP version 13\n1..${count}\n`,
    result(result: TestResult, number: number): string {
      const { name, verdict, reason, log } = result;
      // In TAP an unescaped # starts a directive, and could turn a failure into a TODO.
      const point = `ok ${number} - ${printable(name).replace(/[\\#]/g, "\\$&")}`;
      const warnings = prefixed("# ", warningsOf(result));
      if (verdict === "pass") return `${point}\n${warnings}`;
      if (verdict === "skip") return `${point} # SKIP ${printable(reason)}\n${warnings}`;
      return `not ${point}\n${prefixed("# ", [reason, log])}${warnings}`;
    },
    end: (results) => count(results, "unfinished") > 0 ? `# ${summaryOf(results)}\n` : "",
  },
  junit: {
    start: () => "",
    result: () => "",
    end(results: readonly TestResult[]): string {
      const errors = count(results, "unfinished");
      return `<?xml version="1.0" encoding="UTF-8"?>\n` +
        `<testsuite name="kernlet" tests="${results.length}" ` +
        `failures="${count(results, "fail")}" skipped="${count(results, "skip")}"` +
        `${errors > 0 ? ` errors="${errors}"` : ""}>\n` +
        `${results.map(testCase).join("")}</testsuite>\n`;
    },
  },
};

/** The counts of a suite, in one line. */
export function summaryOf(results: readonly TestResult[]): string {
  const warnings = results.flatMap(({ warnings }) => warnings).length;
  const notRun = results.filter(({ reason }) => reason === NOT_RUN).length;
  const unfinished = count(results, "unfinished");
  return [
    `${unfinished > 0 ? "interrupted: " : ""}${count(results, "pass")} passed`,
    `${count(results, "fail")} failed`,
    `${count(results, "skip")} skipped`,
    ...unfinished > 0 ? [`${unfinished - notRun} stopped`, `${notRun} not run`] : [],
    ...warnings > 0 ? [counted(warnings, "warning")] : [],
  ].join(", ");
}

function testCase(result: TestResult): string {
  const { name, verdict, reason, log } = result;
  const message = `message="${escapeXml(printable(reason))}"`;
  const body = {
    pass: "",
    skip: `<skipped ${message}/>`,
    fail: `<failure ${message}>${escapeXml(prefixed("", [log]))}</failure>`,
    unfinished: `<error ${message}>${escapeXml(prefixed("", [log]))}</error>`,
  }[verdict];
  const warnings = escapeXml(prefixed("", warningsOf(result)));
  return `  <testcase classname="kernlet" name="${escapeXml(printable(name))}">${body}` +
    `${warnings && `<system-err>${warnings}</system-err>`}</testcase>\n`;
}

function warningsOf({ warnings }: TestResult): string[] {
  return warnings.map((warning) => `warning: ${warning}`);
}

function count(results: readonly TestResult[], wanted: TestResult["verdict"]): number {
  return results.filter(({ verdict }) => verdict === wanted).length;
}

function prefixed(prefix: string, paragraphs: readonly string[]): string {
  return paragraphs.filter(Boolean).flatMap((text) => text.split("\n"))
    .map((line) => `${prefix}${printable(line)}\n`).join("");
}
