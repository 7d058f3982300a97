// A page fault as the MMU met it.

import type { VNode } from "preact";
import { PAGE_SIZE } from "../../../../abi/mman.ts";
import { hex } from "../../../../abi/names.ts";
import type { WalkStep } from "../../../../mod.ts";
import type { Fault } from "../viewed_run.ts";

/** The flags of an entry, highest first. */
const FLAGS: Readonly<Record<string, string>> = {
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
const RESOLUTIONS: Readonly<Record<Fault["resolution"], string>> = {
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
export function Diagnosis({ fault }: { fault: Fault }): VNode {
  const { access, cause, walk, resolution } = fault;
  const last = walk.at(-1);
  const flag = /^no (.) bit$/.exec(cause)?.[1] ?? "V";
  const reason = last
    ? `Level ${last.level} lacks ${flag} (${FLAGS[flag]}), which the ${access} needs.`
    : "The address is outside user space, so there is no walk.";
  return (
    <>
      {last && <WalkTable fault={fault} refusing={flag} />}
      <p>
        <b>{reason}</b> {RESOLUTIONS[resolution]}
      </p>
    </>
  );
}

function WalkTable(
  { fault: { address, walk }, refusing }: { fault: Fault; refusing: string },
): VNode {
  return (
    <table class="walk">
      <caption>
        Page-table walk for <code>{hex(address - address % PAGE_SIZE)}</code>
      </caption>
      <tr>
        <th>level</th>
        <th title="the frame that holds the table">table</th>
        <th title="this level's nine bits of the address">index</th>
        {Object.entries(FLAGS).map(([flag, meaning]) => <th key={flag} title={meaning}>{flag}</th>)}
        <th title="the frame that the entry points to">frame</th>
      </tr>
      {[2, 1, 0].map((level, depth) => (
        <tr key={level}>
          <th scope="row">{level}</th>
          {depth < walk.length
            ? (
              <EntryCells
                entry={walk[depth]}
                refusing={depth === walk.length - 1 ? refusing : ""}
              />
            )
            : <td colspan={11} class="muted">not reached</td>}
        </tr>
      ))}
    </table>
  );
}

function EntryCells({ entry, refusing }: { entry: WalkStep; refusing: string }): VNode {
  const { table, index, bits, frame, swapSlot } = entry;
  const absence = swapSlot === undefined ? "none" : `slot ${swapSlot}`;
  return (
    <>
      <td>{table}</td>
      <td>{index}</td>
      {Object.keys(FLAGS).map((flag) =>
        flag === refusing
          ? <td key={flag} class="bit refusing" aria-label={`${flag} is 0: refused`}>0</td>
          : (
            <td key={flag} class={bits.includes(flag) ? "bit set" : "bit"}>
              {Number(bits.includes(flag))}
            </td>
          )
      )}
      <td>{bits.includes("V") ? `→ ${frame}` : absence}</td>
    </>
  );
}
