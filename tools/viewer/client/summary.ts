// What holds for the whole run.

import { element, notice, span } from "./dom.ts";
import { counted, grouped } from "./format.ts";
import type { Recording } from "./recording.ts";

/** The title, the outcome and the explanation. */
export function summary(recording: Recording): HTMLElement {
  const { title, outcome, succeeded, explanation, eventCount, steps, failures } = recording;
  const leftOut = eventCount - steps.length;
  const paragraphs = explanation.map((paragraph) => element("pre", {}, paragraph));
  const attributes = { class: "explanation", role: "region", "aria-label": "Explanation" };
  return element(
    "header",
    {},
    element(
      "div",
      {},
      element("h1", {}, span("muted", "kernlet "), title),
      element(
        "p",
        {},
        span(succeeded ? "outcome" : "outcome failure", outcome),
        span(
          "muted",
          ` ${counted(eventCount, "event")}`,
          failures.length > 0 && `, ${counted(failures.length, "failure")}`,
        ),
      ),
    ),
    paragraphs.length > 0 && element("div", attributes, ...paragraphs),
    leftOut > 0 && notice(
      `This page leaves out ${grouped(leftOut)} of the ${grouped(eventCount)} events. ` +
        "It keeps the start, the end, and the first failures and injected faults.",
    ),
  );
}

/** What the program wrote, if the report has it. */
export function outputs({ stdout, stderr }: Recording): HTMLElement[] {
  return Object.entries({ "Standard output": stdout, "Standard error": stderr })
    .filter(([, text]) => text !== "")
    .map(([name, text]) =>
      element(
        "details",
        { open: true },
        element("summary", {}, `${name} of the whole run`),
        element("pre", {}, text),
      )
    );
}
