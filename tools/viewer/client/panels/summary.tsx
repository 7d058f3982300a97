// What holds for the whole run.

import type { VNode } from "preact";
import { counted } from "../../../wording/counted.ts";
import { Notice } from "../parts/text.tsx";
import type { ViewedRun } from "../viewed_run.ts";

/** The title, the outcome, and what the page leaves out. */
export function Header({ run }: { run: ViewedRun }): VNode {
  const { title, outcome, succeeded, eventCount, failures, omissions } = run;
  return (
    <header>
      <h1>
        <span class="muted">kernlet</span> {title}
      </h1>
      <span class={succeeded ? "outcome" : "outcome failure"}>{outcome}</span>
      <span class="muted">
        {counted(eventCount, "event")}
        {failures.length > 0 && `, ${counted(failures.length, "failure")}`}
      </span>
      {omissions.length > 0 && <Notice>{omissions.join(" ")}</Notice>}
    </header>
  );
}

/** What the program wrote. */
export function Outputs({ run: { stdout, stderr } }: { run: ViewedRun }): VNode {
  return (
    <>
      {Object.entries({ "Standard output": stdout, "Standard error": stderr }).map(([name, text]) =>
        text !== "" && (
          <details key={name} class="panel output" open>
            <summary>{name} of the whole run</summary>
            <pre>{text}</pre>
          </details>
        )
      )}
    </>
  );
}
