import { PAGE_SIZE } from "../../../../abi/mman.ts";
import { MachineState } from "./machine_state.ts";
import type { Step } from "../viewed_run.ts";
import { applyChanges, BYTES_IN_ROW, type Change, type Table, type Tables } from "../tables.ts";

/** Finds the state at any step, by playing changes forwards or backwards from the last one. */
export class Player {
  readonly #steps: readonly Step[];
  readonly #tables: Tables = new Map();
  /** For each step played so far, the changes that take it back. */
  readonly #undo: (Change[] | undefined)[] = [];
  #played = 0;
  #state: MachineState | undefined;

  constructor(steps: readonly Step[]) {
    this.#steps = steps;
  }

  /** The machine just after the step at `index`. */
  stateAt(index: number): MachineState {
    for (; this.#played <= index; this.#played++) {
      const { changes } = this.#steps[this.#played];
      this.#undo[this.#played] ??= changes?.map(([name, key]): Change => [
        name,
        key,
        this.#tables.get(name)?.get(key) ?? null,
      ]);
      this.#apply(changes);
    }
    while (this.#played > index + 1) this.#apply(this.#undo[--this.#played]);
    return this.#state ??= new MachineState(this.#tables);
  }

  /** A frame's bytes at the step that was last asked for, and at the event before; each if it is known. */
  contentsOf(frame: number): { bytes: Uint8Array; before?: Uint8Array } | undefined {
    if (!this.#tables.get("followed")?.has(frame)) return undefined;
    const index = this.#played - 1;
    const name = `bytes ${frame}`;
    const earlier: Tables = new Map([[name, new Map(this.#tables.get(name))], [
      "followed",
      new Map([[frame, 1]]),
    ]]);
    applyChanges(
      earlier,
      this.#undo[index]?.filter(([table]) => table === name || table === "followed") ?? [],
    );
    const wasKnown = earlier.get("followed")?.has(frame) &&
      this.#steps[index - 1]?.number === this.#steps[index].number - 1;
    return {
      bytes: toBytes(this.#tables.get(name)),
      before: wasKnown ? toBytes(earlier.get(name)) : undefined,
    };
  }

  #apply(changes: Change[] | undefined): void {
    if (!changes) return;
    applyChanges(this.#tables, changes);
    if (changes.some(([table]) => !/^(bytes |followed)/.test(table))) this.#state = undefined;
  }
}

function toBytes(rows: Table | undefined): Uint8Array {
  const bytes = new Uint8Array(PAGE_SIZE);
  for (const [row, text] of rows ?? []) {
    const values = String(text).match(/../g)!.map((digits) => parseInt(digits, 16));
    bytes.set(values, Number(row) * BYTES_IN_ROW);
  }
  return bytes;
}
