// A page fault as the MMU met it.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import { hex } from "../../../abi/names.ts";
import type { WalkStep } from "../../../mod.ts";
import { type Content, element } from "./dom.ts";
import type { Fault } from "./recording.ts";

/** The flags of an entry, highest first. */
export const FLAGS: Readonly<Record<string, string>> = {
  D: "dirty",
  A: "accessed",
  G: "global",
  U: "user",
  X: "executable",
  W: "writable",
  R: "readable",
  V: "valid",
};

/** What the kernel did about a fault. */
export const RESOLUTIONS: Readonly<Record<Fault["resolution"], string>> = {
  "demand-zero": "The kernel maps a frame of zeros, and the access runs again.",
  "shared page": "The kernel maps the shared object's frame, and the access runs again.",
  "file page": "The kernel maps the file's frame without W, and the access runs again.",
  "copy-on-write": "The kernel copies the frame, maps the copy with W, and the store runs again.",
  "made writable": "Nobody else has the frame, so the kernel sets W, and the store runs again.",
  "swapped in": "The kernel reads the page back from swap, and the access runs again.",
  "swap error": "The page cannot be read from swap, so the kernel sends SIGBUS.",
  "unmapped": "Nothing is mapped there, so the kernel sends SIGSEGV.",
  "forbidden": "The mapping forbids it too, so the kernel sends SIGSEGV.",
  "past the end": "The page lies past the end of the mapped object, so the kernel sends SIGBUS.",
  "out of memory": "No frame is free, so the kernel kills the process.",
};

/** The walk, the bit that stopped it, and what came of that. */
export function explainFault(fault: Fault): Content[] {
  const { access, cause, walk, resolution } = fault;
  const verdict = (reason: string): HTMLElement =>
    element("p", {}, element("b", {}, reason), " ", RESOLUTIONS[resolution]);
  const last = walk.at(-1);
  if (!last) return [verdict("The address is outside user space, so there is no walk.")];
  const flag = /^no (.) bit$/.exec(cause)?.[1] ?? "V";
  return [
    walkTable(fault, flag),
    verdict(`Level ${last.level} lacks ${flag} (${FLAGS[flag]}), which the ${access} needs.`),
  ];
}

/** A row for each of the three levels. */
export function walkTable({ address, walk }: Fault, refusingFlag: string): HTMLElement {
  const heading = (text: string, title?: string): HTMLElement => element("th", { title }, text);
  const rows = [2, 1, 0].map((level, depth) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(level)),
      ...depth < walk.length
        ? entryCells(walk[depth], depth === walk.length - 1 ? refusingFlag : undefined)
        : [element("td", { colspan: 11, class: "muted" }, "not reached")],
    )
  );
  const page = hex(address - address % PAGE_SIZE);
  return element(
    "table",
    { class: "walk" },
    element("caption", {}, "Page-table walk for ", element("code", {}, page)),
    element(
      "tr",
      {},
      heading("level"),
      heading("table", "the frame that holds the table"),
      heading("index", "this level's nine bits of the address"),
      ...Object.entries(FLAGS).map(([flag, meaning]) => heading(flag, meaning)),
      heading("frame", "the frame that the entry points to"),
    ),
    ...rows,
  );
}

/** The cells of one entry. */
export function entryCells(step: WalkStep, refusingFlag: string | undefined): HTMLElement[] {
  const { table, index, bits, frame, swapSlot } = step;
  const absence = swapSlot === undefined ? "none" : `swap slot ${swapSlot}`;
  return [
    element("td", {}, String(table)),
    element("td", {}, String(index)),
    ...Object.keys(FLAGS).map((flag) =>
      flag === refusingFlag
        ? element("td", { class: "bit refusing", "aria-label": `${flag} is 0: refused` }, "0")
        : bits.includes(flag)
        ? element("td", { class: "bit set" }, "1")
        : element("td", { class: "bit" }, "0")
    ),
    element("td", {}, bits.includes("V") ? `→ ${frame}` : absence),
  ];
}
