// The story and the explanation. Each line is a link to the event that it tells of.

import { Fragment, type VNode } from "preact";
import { withCommas } from "../../../wording/counted.ts";
import { Panel, StepLink } from "../parts/text.tsx";
import { useScene } from "../scene.ts";
import type { LinkedLine, StoryRow } from "../viewed_run.ts";

/** The panel, if there is anything to tell. */
export function StoryPanel(): VNode | null {
  const { story, explanation } = useScene().run;
  if (!story && explanation.length === 0) return null;
  return (
    <Panel title="Story" name="story">
      <span class="corner muted">Click a line to see its event</span>
      {story && <h3>{story.heading}</h3>}
      {story && <div class="story-lines">{story.lines.map(storyRow)}</div>}
      {explanation.map((lines, index) => <Paragraph key={index} lines={lines} />)}
    </Panel>
  );
}

function storyRow({ pid, where, text, skipped, isCause, step }: StoryRow, index: number): VNode {
  return (
    <Fragment key={index}>
      {skipped > 0 && <span class="skipped muted">({withCommas(skipped)} more)</span>}
      <StepLink step={step} class={isCause ? "story-line cause" : "story-line"}>
        <span class="who">pid {pid}</span> <span class="what">{text}</span>{" "}
        <span class="where muted">{where}</span>
      </StepLink>
    </Fragment>
  );
}

/** What the page also draws shows only its first line until it is opened. */
function Paragraph({ lines }: { lines: LinkedLine[] }): VNode {
  const [first, ...rest] = lines;
  const link = ({ text, step }: LinkedLine, index: number): VNode => (
    <StepLink key={index} step={step} class="line">{text}</StepLink>
  );
  const { steps, story } = useScene().run;
  const isRace = first.text.startsWith("data race");
  const events = [...new Set(lines.flatMap(({ step = -1 }) => steps[step]?.number ?? []))].map(
    withCommas,
  );
  if (!(isRace && story) && !first.text.startsWith("deadlock")) {
    return <div class="paragraph">{lines.map(link)}</div>;
  }
  return (
    <details class="paragraph">
      <summary>
        {first.text}
        {events.length === 2 && isRace && `, at events ${events.join(" and ")}`}
      </summary>
      {rest.map(link)}
    </details>
  );
}
