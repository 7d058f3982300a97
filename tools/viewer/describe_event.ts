// What the page is told about an event.

import { hex } from "../../abi/names.ts";
import { formatEvent, type KernelEvent } from "../../mod.ts";
import type { Kind } from "./client/kinds.ts";
import type { Fault, Step } from "./client/recording.ts";
import { clip } from "./clip.ts";

const MAX_TEXT = 500;
const REFUSALS: readonly Fault["resolution"][] = [
  "unmapped",
  "forbidden",
  "past the end",
  "swap error",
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
    case "eviction":
    case "swap-in":
      return "swap";
    case "access":
      return "sharing";
    default:
      return event.kind;
  }
}

/** The part of a step that comes from the event alone. */
export function describeEvent(event: KernelEvent): Omit<Step, "number"> {
  return {
    pid: event.pid,
    process: event.process,
    kind: kindOf(event),
    text: clip(textOf(event), MAX_TEXT),
    address: addressOf(event),
    fault: event.kind === "page-fault" ? event : undefined,
  };
}

function textOf(event: KernelEvent): string {
  if (event.kind !== "page-fault") return formatEvent(event).replace(/^\[pid \d+\] /, "");
  // A narrow list cuts lines short, so what tells faults apart comes first.
  return `${event.resolution}: ${event.access} at ${hex(event.address)}, ${event.cause}`;
}

function addressOf(event: KernelEvent): number | undefined {
  const address = "address" in event
    ? event.address
    : event.kind === "signal"
    ? event.info.addr || undefined
    : event.kind === "syscall" && event.returnsAddress && event.result;
  // A failed call returns no address, and a script can try one such as -1.
  return typeof address === "number" && address >= 0 ? address : undefined;
}
