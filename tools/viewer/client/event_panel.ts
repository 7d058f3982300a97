import { element, notice, panel, span } from "./dom.ts";
import { counted, grouped } from "./format.ts";
import { KINDS } from "./kinds.ts";
import type { Scene } from "./scene.ts";
import { explainFault } from "./walk.ts";

/** The panel of the current event. */
export function eventPanel({ session, step }: Scene): HTMLElement {
  const { number, pid, kind, text, fault, stateOf } = step;
  const { index, recording } = session;
  const gap = session.gapBefore(index);
  return panel(
    "This event",
    element(
      "h3",
      {},
      span(`kind ${kind}`, span("symbol", KINDS[kind].symbol), KINDS[kind].label),
      ` in pid ${pid}`,
      recording.failures.includes(index) && span("tag failure", "failure"),
    ),
    element("pre", {}, text),
    gap > 0 && notice(`Left out just before this: ${counted(gap, "event")}.`),
    stateOf !== undefined && notice(
      `The state shown is that of event ${grouped(stateOf)}, ${
        counted(number - stateOf, "event")
      } earlier: the machine was too large to record at every event.`,
    ),
    fault && element("div", { class: `diagnosis ${kind}` }, ...explainFault(fault)),
  );
}
