// What the page is told about an event.

import { formatEvent, type KernelEvent } from "../../mod.ts";
import type { Kind } from "./client/kinds.ts";
import type { Fault, Step } from "./client/recording.ts";
import { clip } from "./clip.ts";

const MAX_TEXT = 500;
const REFUSALS: readonly Fault["resolution"][] = [
  "unmapped",
  "forbidden",
  "past the end",
  "out of memory",
];

/** The kind under which an event is shown. */
export function kindOf(event: KernelEvent): Kind {
  switch (event.kind) {
    case "syscall":
      return typeof event.result === "number" && event.result < 0 ? "error" : "call";
    case "blocked":
      return "wait";
    case "page-fault":
      return REFUSALS.includes(event.resolution) ? "refused" : "fault";
    case "signal":
    case "injection":
    case "switch":
    case "exit":
      return event.kind;
    default:
      return "other";
  }
}

/** The part of a step that comes from the event alone. */
export function describeEvent(event: KernelEvent): Omit<Step, "number"> {
  return {
    pid: event.pid,
    kind: kindOf(event),
    text: clip(formatEvent(event).replace(/^\[pid \d+\] /, ""), MAX_TEXT),
    address: addressOf(event),
    fault: event.kind === "page-fault" ? event : undefined,
  };
}

function addressOf(event: KernelEvent): number | undefined {
  if ("address" in event) return event.address;
  if (event.kind === "signal") return event.info.addr || undefined;
  if (event.kind !== "syscall" || !event.returnsAddress) return undefined;
  return typeof event.result === "number" && event.result >= 0 ? event.result : undefined;
}
