// Every address space: its mappings, and where each page is that has an entry.

import type { VNode } from "preact";
import { PAGE_SIZE } from "../../../../abi/mman.ts";
import { hex } from "../../../../abi/names.ts";
import { counted, withCommas } from "../../../wording/counted.ts";
import type { Mapping, Process } from "../model/machine_state.ts";
import type { Selected } from "../model/selection.ts";
import { FrameChip, SlotChip } from "../parts/chips.tsx";
import { Shortened } from "../parts/shortened.tsx";
import { Notice, Panel } from "../parts/text.tsx";
import { useScene } from "../scene.ts";

/** How many mappings fit in view. */
const SHORT = 8;

/** The panel. */
export function SpacesPanel(): VNode {
  const { state: { processes, counters }, step, selected } = useScene();
  const { processesLeftOut, rowsLeftOut } = counters;
  const active = step.process ?? step.pid;
  // Where they cannot all be in view, the event's own comes first.
  const isLong = processes.reduce((rows, { mappings }) => rows + mappings.length, 0) > SHORT;
  const shown = processes.toSorted((a, b) =>
    isLong ? Number(b.pid === active) - Number(a.pid === active) : 0
  );
  return (
    <Panel title="Address spaces" name="spaces">
      {processesLeftOut > 0 && (
        <Notice>Left out here: {counted(processesLeftOut, "process")}.</Notice>
      )}
      {rowsLeftOut > 0 && (
        <Notice>Left out here: {withCommas(rowsLeftOut)} pages, mappings or frames.</Notice>
      )}
      <Shortened
        items={shown}
        limit={8}
        matters={({ pid }) => pid === active || pid === selected.place?.pid}
      >
        {(process) => (
          <Space key={process.pid} process={process} isActive={process.pid === active} />
        )}
      </Shortened>
    </Panel>
  );
}

function Space({ process, isActive }: { process: Process; isActive: boolean }): VNode {
  const { selected } = useScene();
  const { pid, program, mappings } = process;
  return (
    <div class="space" role="group" aria-label={`pid ${pid}`}>
      <h3>
        pid {pid} <span class="muted">{program}</span>
        {isActive && <span class="tag">this event</span>}
      </h3>
      <Shortened
        items={mappings}
        limit={12}
        matters={(mapping) => showsSelection(selected, mapping)}
      >
        {(mapping) => <MappingRow key={mapping.start} mapping={mapping} />}
      </Shortened>
    </div>
  );
}

/** Whether a mapping holds the selected page, or another page of the same frame. */
function showsSelection(selected: Selected, mapping: Mapping): boolean {
  return mapping === selected.mapping ||
    mapping.pages.some(({ frame }) => frame === selected.frame);
}

function MappingRow({ mapping }: { mapping: Mapping }): VNode {
  const { selected } = useScene();
  const { start, end, protection, name, pages, swapped } = mapping;
  const all = [...pages, ...swapped].sort((a, b) => a.address - b.address);
  return (
    <div class={showsSelection(selected, mapping) ? "mapping related" : "mapping"}>
      <code title={`${hex(start)}-${hex(end)}`}>{hex(start)}</code>
      <code class="protection">{protection}</code>
      <span class="name">
        {name && `${name} `}
        <span class="muted size">({counted((end - start) / PAGE_SIZE, "page")})</span>
      </span>
      <div class={all.length > 1 ? "chips many" : "chips"}>
        <Shortened
          items={all}
          limit={swapped.length > 0 ? 12 : 5}
          matters={(page) =>
            "frame" in page ? page.frame === selected.frame : page === selected.swapped}
        >
          {(page) =>
            "frame" in page
              ? <FrameChip key={page.address} frame={page.frame} page={page} />
              : <SlotChip key={page.address} page={page} />}
        </Shortened>
        {all.length === 0 && <span class="muted absent">absent</span>}
      </div>
    </div>
  );
}
