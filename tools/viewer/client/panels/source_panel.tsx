// The line of source that the current event's thread stands at, and the calls that it is inside of.

import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { withCommas } from "../../../wording/counted.ts";
import { Rows } from "../parts/rows.tsx";
import { Shortened } from "../parts/shortened.tsx";
import { Hint, Panel, StepLink } from "../parts/text.tsx";
import { useSize } from "../parts/use_size.ts";
import { useScene } from "../scene.ts";
import type { Stack, Step } from "../viewed_run.ts";

/** How many events away a thread's stack is looked for, when the current event has none. */
const REACH = 1000;
const MAX_LINE = 1000;
/** About the width of a character of source, in pixels. A line that may not fit is shown whole too. */
const CHARACTER = 7.3;

/** The panel. */
export function SourcePanel(): VNode {
  const { run, session: { index }, step } = useScene();
  const hasSource = ({ stack = -1 }: Step): boolean =>
    run.stacks[stack]?.frames.some(({ file }) => file);
  const seen = nearest(run.steps, index, hasSource) ??
    nearest(run.steps, index, ({ stack }) => stack !== undefined);
  const stack = seen === undefined ? undefined : run.stacks[run.steps[seen].stack!];
  // A frame that the reader has chosen holds until the stack is another.
  const [chosen, choose] = useState<{ stack?: Stack; depth: number }>({ depth: 0 });
  if (seen === undefined || !stack) {
    return (
      <Panel title="Source" name="source">
        <Hint>Where pid {step.pid} stands is not known here.</Hint>
      </Panel>
    );
  }
  const depth = chosen.stack === stack ? chosen.depth : stack.focus;
  const inside = run.stacks[step.stack ?? -1]?.frames[0].text;
  const { file, line } = stack.frames[depth];
  return (
    <Panel title="Source" name="source">
      {seen !== index && (
        <Hint>
          {inside
            ? (
              <>
                This event is in <code>{inside}</code>, with no line of source.
              </>
            )
            : "No line is known for this event."} At{" "}
          <StepLink step={seen}>event {withCommas(run.steps[seen].number)}</StepLink>, pid{" "}
          {step.pid} {seen < index ? "was" : "will be"} here:
        </Hint>
      )}
      {file === undefined
        ? <Hint>{whyNoSource(stack, depth)}</Hint>
        : <Listing file={file} line={line} />}
      <div class="stack" role="group" aria-label="Call stack">
        <span class="muted">Call stack</span>
        <Shortened items={[...stack.frames.keys()]} limit={4} matters={(one) => one === depth}>
          {(one) => (
            <button
              type="button"
              key={one}
              title={stack.frames[one].text}
              aria-pressed={one === depth}
              onClick={() => choose({ stack, depth: one })}
            >
              {stack.frames[one].text}
            </button>
          )}
        </Shortened>
      </div>
    </Panel>
  );
}

function Listing({ file, line }: { file: string; line: number }): VNode {
  const text = useScene().run.sources[file];
  const lines = useMemo(() => text.trimEnd().split(/\r\n?|\n/), [text]);
  const heading = useRef<HTMLHeadingElement>(null);
  const isCutOff = (lines[line - 1]?.length + 4) * CHARACTER > useSize(heading).width;
  const style = { "--number-width": `${String(lines.length).length}ch` };
  return (
    <>
      <h3 class="path" ref={heading}>{file}:{line}</h3>
      {isCutOff && <pre class="whole-line">{lines[line - 1].trim().slice(0, MAX_LINE)}</pre>}
      {line > lines.length && (
        <Hint>The file has no such line, so it has changed since it was compiled.</Hint>
      )}
      <Rows class="listing" style={style} count={lines.length} current={line - 1} of={file}>
        {(row) => (
          <div key={row} class="row" aria-current={row === line - 1 || undefined}>
            <span class="number">{row + 1}</span>
            <span class="text">{lines[row].slice(0, MAX_LINE)}</span>
          </div>
        )}
      </Rows>
    </>
  );
}

function whyNoSource({ frames }: Stack, depth: number): string {
  if (frames[depth].line > 0) return "This page does not hold that file.";
  return frames.some(({ line }) => line > 0)
    ? "That function has no source lines. Choose another call."
    : "No call here has source lines: they are a library's, or were compiled without -g.";
}

/** The step itself if it is wanted; or else the last before it of the same thread; or the next. */
function nearest(
  steps: readonly Step[],
  index: number,
  isWanted: (step: Step) => boolean,
): number | undefined {
  const { pid, number } = steps[index];
  for (const way of [-1, 1]) {
    for (let at = index; Math.abs(steps[at]?.number - number) < REACH; at += way) {
      if (steps[at].pid === pid && isWanted(steps[at])) return at;
    }
  }
}
