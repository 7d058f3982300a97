// Reads the TAP that a test prints itself, and tells it from ordinary output with the same words.

import { counted } from "../wording/counted.ts";

const VERSION = /^TAP version \d+\s*$/;
const PLAN = /^1\.\.(\d+)\s*(?:#\s*(?:skip\S*\s*)?(.*))?$/i;
const POINT = /^(not )?ok(?:\s+(\d+))?(?:\s|$)/;
/** A failure that no sentence resembles, unlike "not ok to go on". */
const PLAIN_FAILURE = /^not ok(?:\s*$|\s+(?:\d+|-|#)(?:\s|$))/;
/** A backslash keeps a # in the description. */
const DIRECTIVE = /^(?:[^\\#]|\\.)*#\s*(todo\b|skip\S*)\s*(.*)/i;
const MAX_FAILURES_KEPT = 20;

/** What a test's TAP says, if that is not "passed". */
export interface TapVerdict {
  readonly verdict: "fail" | "skip";
  readonly reason: string;
  /** The lines that say so. */
  readonly lines: readonly string[];
}

/** Is given a test's standard output, a line at a time. */
export class TapReader {
  #hasVersion = false;
  #hasOtherText = false;
  readonly #plan = { count: 0, points: 0, comment: "", standsAlone: false };
  #points = 0;
  #skips = 0;
  #skipReason = "";
  #misnumbered: string | undefined;
  readonly #failures: string[] = [];
  #plainFailure: string | undefined;

  /** Whether the output cannot be anything but TAP. */
  get isCertain(): boolean {
    return this.#hasVersion || (this.#plan.count > 0 && this.#points > 0);
  }

  /** `undefined` if the TAP passes, or if there is none. */
  get verdict(): TapVerdict | undefined {
    const plan = this.#plan;
    const failure = (reason: string): TapVerdict => ({
      verdict: "fail",
      reason,
      lines: this.#failures,
    });
    // A plan with no points is a test that ended early, unless it stands amid other text.
    const isDeclared = this.isCertain || plan.standsAlone;
    const failed = isDeclared ? this.#failures[0] : this.#plainFailure;
    if (failed) return failure(failed);
    const broken = isDeclared && this.#brokenPlan();
    if (broken) return failure(`its TAP ${broken}`);
    if (this.#skips < this.#points || (this.#points === 0 && !isDeclared)) return undefined;
    const reason = this.#skipReason || plan.comment || "its TAP skips everything";
    return { verdict: "skip", reason, lines: [] };
  }

  read(line: string): void {
    const plan = PLAN.exec(line);
    const point = POINT.exec(line);
    if (point) this.#readPoint(line, point);
    else if (plan) {
      this.#plan.count++;
      this.#plan.points = Number(plan[1]);
      this.#plan.comment = plan[2] ?? "";
      this.#plan.standsAlone ||= !this.#hasOtherText || /#\s*skip/i.test(line);
    } else if (VERSION.test(line)) this.#hasVersion = true;
    else if (line.startsWith("Bail out!")) this.#fail(line, true);
    else this.#hasOtherText ||= /^[^#]/.test(line);
  }

  #readPoint(line: string, [, not, number]: RegExpExecArray): void {
    this.#points++;
    if (number && Number(number) !== this.#points) {
      this.#misnumbered ??= `gives test ${this.#points} the number ${number}`;
    }
    const [, directive = "", why] = DIRECTIVE.exec(line) ?? [];
    if (/todo/i.test(directive)) return;
    if (not) this.#fail(line, PLAIN_FAILURE.test(line));
    else if (directive) {
      this.#skips++;
      this.#skipReason ||= why;
    }
  }

  #fail(line: string, isPlain: boolean): void {
    if (this.#failures.length < MAX_FAILURES_KEPT) this.#failures.push(line);
    if (isPlain) this.#plainFailure ??= line;
  }

  #brokenPlan(): string | undefined {
    const { count, points } = this.#plan;
    if (count !== 1) return count === 0 ? "has no plan" : `has ${count} plans`;
    if (points === this.#points) return this.#misnumbered;
    return `plans ${counted(points, "test")}, and reports ${this.#points}`;
  }
}
