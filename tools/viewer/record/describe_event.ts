// What the page is told about an event.

import { hex } from "../../../abi/names.ts";
import { formatEvent, type KernelEvent } from "../../../mod.ts";
import type { Kind } from "../client/kinds.ts";
import type { Fault, Place, Step } from "../client/viewed_run.ts";
import { clip } from "../clip.ts";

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
    fault: event.kind === "page-fault" ? event : undefined,
    transfer: "slot" in event ? { frame: event.frame, slot: event.slot } : undefined,
  };
}

/** The memory that an event names. */
export function placeOf(event: KernelEvent): Place | undefined {
  const pid = event.process ?? event.pid;
  switch (event.kind) {
    case "access":
      return { pid, address: event.address, size: event.size };
    case "page-fault":
      // A script can try an address such as -1.
      return event.address >= 0 ? { pid, address: event.address, size: 1 } : undefined;
    case "signal":
      return event.info.addr > 0 ? { pid, address: event.info.addr, size: 1 } : undefined;
    case "syscall": {
      const { returnsAddress, result } = event;
      const isAddress = returnsAddress && typeof result === "number" && result >= 0;
      return isAddress ? { pid, address: result } : undefined;
    }
    case "eviction":
    case "swap-in": {
      const [, address, owner] = /^(0x\w+) of pid (\d+)/.exec(event.page) ?? [];
      return address ? { pid: Number(owner), address: Number(address) } : undefined;
    }
  }
}

function textOf(event: KernelEvent): string {
  if (event.kind === "switch") return "runs";
  if (event.kind !== "page-fault") return formatEvent(event).replace(/^\[pid \d+\] /, "");
  // A narrow list cuts lines short, so what tells faults apart comes first.
  return `${event.resolution}: ${event.access} at ${hex(event.address)}, ${event.cause}`;
}
