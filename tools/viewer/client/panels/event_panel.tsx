// The current event, and the others that it is tied to.

import type { VNode } from "preact";
import { counted, withCommas } from "../../../wording/counted.ts";
import { KINDS } from "../kinds.ts";
import { Hint, Notice, Panel, StepLink } from "../parts/text.tsx";
import { useScene } from "../scene.ts";
import { Diagnosis } from "./walk.tsx";

/** The panel. */
export function EventPanel(): VNode {
  const { run, session, session: { index }, step } = useScene();
  const { number, pid, kind, text, fault, stateOf, isAfterLastProcess } = step;
  const gap = session.gapBefore(index);
  const told = run.story?.lines.find((line) => line.step === index)?.text;
  const isFailure = run.failures.includes(index);
  return (
    <Panel title="This event" name="event">
      <h3>
        <span class={`kind ${kind}`}>
          <span class="symbol">{KINDS[kind].symbol}</span>
          {KINDS[kind].label}
        </span>
        {` in pid ${pid}`}
        {isFailure && <span class="tag failure">failure</span>}
        {!isFailure && index === run.cause && kind !== "wait" && run.failures.length > 0 && (
          <span class="tag cause">likely cause</span>
        )}
      </h3>
      <pre>{text}</pre>
      {told && told !== text && !told.startsWith("+++") && (
        <p>
          As the story has it, pid {pid} <b>{told}</b>.
        </p>
      )}
      {gap > 0 && <Notice>Left out just before this: {counted(gap, "event")}.</Notice>}
      {stateOf !== undefined && (isAfterLastProcess
        ? (
          <Hint>
            No process is left, so the machine is shown as it was at event {withCommas(stateOf)}.
          </Hint>
        )
        : (
          <Notice>
            The state shown is that of event {withCommas(stateOf)},{" "}
            {counted(number - stateOf, "event")}{" "}
            earlier: the machine was too large to record at every event.
          </Notice>
        ))}
      {fault && (
        <div class={`diagnosis ${kind}`}>
          <Diagnosis fault={fault} />
        </div>
      )}
      <Conflicts />
      <OtherTransfer />
    </Panel>
  );
}

/** The accesses that this one conflicts with; or the two that this preemption comes between. */
function Conflicts(): VNode {
  const { run: { steps, conflicts }, session: { index }, step } = useScene();
  const own = conflicts.filter(({ steps: sides }) => sides.includes(index));
  const split = step.successor !== undefined &&
    conflicts.find(({ steps: [first, second] }) =>
      first < index && index < second && steps[first].pid === step.pid
    );
  return (
    <>
      {own.map(({ steps: sides, isRace }) => {
        const other = sides[0] === index ? sides[1] : sides[0];
        return (
          <p key={other}>
            It {isRace ? "races" : "conflicts"} with <Mention index={other} />
          </p>
        );
      })}
      {split && (
        <div>
          It comes between two accesses that {split.isRace ? "race" : "conflict"}:
          {split.steps.map((side) => <Mention key={side} index={side} />)}
        </div>
      )}
    </>
  );
}

/** When an evicted page is needed again, or when one that comes back had left. */
function OtherTransfer(): VNode | null {
  const { session: { index, roundTrips } } = useScene();
  const other = roundTrips.get(index);
  if (other === undefined) return null;
  const distance = counted(Math.abs(other - index), "event");
  return (
    <p>
      {other > index
        ? `The page is needed again ${distance} later:`
        : `The page left RAM ${distance} earlier:`}
      <Mention index={other} />
    </p>
  );
}

function Mention({ index }: { index: number }): VNode {
  const { number, pid, text } = useScene().run.steps[index];
  return <StepLink step={index} class="mention">{withCommas(number)}: pid {pid} {text}</StepLink>;
}
