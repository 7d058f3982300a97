// Gives a test its verdict: by how it ended, by its own TAP, and by its expected output.

import { endingOf, FIRST_PID } from "../../lab/judge.ts";
import { warningsIn } from "../../lab/warnings.ts";
import { explain, type Report } from "../../mod.ts";
import { explainDeaths } from "../cli/explain_deaths.ts";
import { shortenPaths } from "../cli/paths.ts";
import { Excerpt, excerptOf } from "./excerpt.ts";
import { ExpectedOutput } from "./expected_output.ts";
import type { Fixture } from "./fixtures.ts";
import { resultOf, type TestResult } from "./protocol.ts";
import { TapReader } from "./tap_reader.ts";

/** The statuses that mean "skipped" to Automake and to LTP. */
const SKIP_STATUSES = [77, 32];

/** Follows one test. It reads output as it comes, so there can be any amount. */
export class Judge {
  readonly #tap = new TapReader();
  readonly #streams = {
    1: { decoder: new TextDecoder(), excerpt: new Excerpt((line) => this.#tap.read(line)) },
    2: { decoder: new TextDecoder(), excerpt: new Excerpt() },
  };
  readonly #warnings: string[] = [];
  #expected: ExpectedOutput | undefined;

  constructor(private readonly name: string) {}

  /** Says what the standard output must be. */
  expect(file: Fixture): void {
    this.#expected = new ExpectedOutput(file);
  }

  warn(paragraph: string): void {
    this.#warnings.push(paragraph);
  }

  /** For the machine's `onOutput`. */
  readonly onOutput = (descriptor: 1 | 2, bytes: Uint8Array): void => {
    const { decoder, excerpt } = this.#streams[descriptor];
    excerpt.write(decoder.decode(bytes, { stream: true }));
    if (descriptor === 1) this.#expected?.write(bytes);
  };

  /** The result of a test that left no report. */
  abandon(verdict: TestResult["verdict"], reason: string, explanation: string): TestResult {
    return this.#result(verdict, reason, [this.#text(1), this.#text(2), excerptOf(explanation)]);
  }

  /**
   * The result of a run.
   *
   * @param stopped Says what it means if the run was interrupted.
   */
  async decide(
    report: Report,
    stopped: () => Pick<TestResult, "verdict" | "reason">,
  ): Promise<TestResult> {
    const { outcome, status, companions } = report;
    const [stdout, stderr] = [this.#text(1), this.#text(2)];
    const { first = [], others = [] } = Object.groupBy(
      report.deaths,
      ({ pid }) => pid === FIRST_PID ? "first" : "others",
    );
    this.#warnings.push(...explainDeaths(others, companions));
    for (const { text } of warningsIn(report, shortenPaths)) this.warn(text);
    const log = (output: string, ...more: string[]): string[] => [
      output,
      stderr,
      ...more,
      ...explain(
        { ...report, deaths: first, companions: [], overruns: [], lostWrites: [] },
        shortenPaths,
      ).map(
        excerptOf,
      ),
    ];

    if (outcome === "interrupted") {
      const { verdict, reason } = stopped();
      return this.#result(verdict, reason, log(stdout));
    }
    const isSkip = SKIP_STATUSES.includes(status);
    if (status !== 0 && !isSkip) return this.#result("fail", endingOf(report), log(stdout));
    // Where a file says what the output must be, a line that only resembles TAP is no verdict.
    const tap = this.#expected && !this.#tap.isCertain ? undefined : this.#tap.verdict;
    // A test that skips may stop short of its plan, but not take back a failure.
    if (tap?.verdict === "fail" && (!isSkip || tap.lines.length > 0)) {
      const shown = stdout.split("\n");
      const leftOut = tap.lines.filter((line) => !shown.includes(line));
      return this.#result("fail", tap.reason, log(stdout, ...leftOut));
    }
    if (isSkip) return this.#result("skip", endingOf(report));
    if (tap) return this.#result("skip", tap.reason);
    const difference = await this.#expected?.difference();
    return difference
      ? this.#result(
        "fail",
        `the output differs from ${this.#expected?.file.path}`,
        log(difference),
      )
      : this.#result("pass", "");
  }

  #text(descriptor: 1 | 2): string {
    const { decoder, excerpt } = this.#streams[descriptor];
    excerpt.write(decoder.decode());
    return excerpt.finish();
  }

  #result(verdict: TestResult["verdict"], reason: string, log: string[] = []): TestResult {
    const result = resultOf(this.name, verdict, reason, log.filter(Boolean).join("\n"));
    return { ...result, warnings: this.#warnings.map(excerptOf) };
  }
}
