// The three ways that `kernlet test` writes its results: for people, as TAP, and as JUnit XML.

import { printable } from "../../kernel/report/text.ts";

/** How one program did. */
export interface TestResult {
  name: string;
  verdict: "pass" | "fail" | "skip";
  /** Why, in a few words: "status 1", "deadlock". */
  reason: string;
  /** Its output, and then kernlet's explanations. */
  log: string;
}

/** Text for each result as it comes, and for the end. */
export interface TestFormat {
  start(count: number): string;
  result(result: TestResult, number: number): string;
  end(results: readonly TestResult[]): string;
}

/** The formats by the name that `--format` takes. */
export const TEST_FORMATS: Readonly<Record<string, TestFormat>> = {
  text: {
    start: () => "",
    result: ({ name, verdict, reason, log }) =>
      verdict === "pass"
        ? `pass  ${printable(name)}\n`
        : `${verdict === "fail" ? "FAIL" : "skip"}  ${printable(name)} (${reason})\n${
          verdict === "fail" ? prefixed("      ", log) : ""
        }`,
    end: (results) =>
      `\n${count(results, "pass")} passed, ${count(results, "fail")} failed, ${
        count(results, "skip")
      } skipped\n`,
  },
  tap: {
    start: (count) => `TAP version 13\n1..${count}\n`,
    result({ name, verdict, reason, log }: TestResult, number: number): string {
      // In TAP an unescaped # starts a directive, and could turn a failure into a TODO.
      const point = `ok ${number} - ${printable(name).replace(/[\\#]/g, "\\$&")}`;
      if (verdict === "fail") return `not ${point}\n${prefixed("# ", `${reason}\n${log}`)}`;
      return verdict === "skip" ? `${point} # SKIP ${reason}\n` : `${point}\n`;
    },
    end: () => "",
  },
  junit: {
    start: () => "",
    result: () => "",
    end: (results) =>
      `<?xml version="1.0" encoding="UTF-8"?>\n<testsuite name="kernlet" tests="${results.length}" ` +
      `failures="${count(results, "fail")}" skipped="${count(results, "skip")}">\n${
        results.map(testCase).join("")
      }</testsuite>\n`,
  },
};

function testCase({ name, verdict, reason, log }: TestResult): string {
  const body = {
    pass: "",
    skip: `<skipped message="${xml(reason)}"/>`,
    fail: `<failure message="${xml(reason)}">${xml(prefixed("", log))}</failure>`,
  };
  return `  <testcase classname="kernlet" name="${xml(printable(name))}">${
    body[verdict]
  }</testcase>\n`;
}

function count(results: readonly TestResult[], wanted: TestResult["verdict"]): number {
  return results.filter(({ verdict }) => verdict === wanted).length;
}

function prefixed(prefix: string, text: string): string {
  return text === ""
    ? ""
    : text.trimEnd().split("\n").map((line) => `${prefix}${printable(line)}\n`).join("");
}

function xml(text: string): string {
  return text.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
