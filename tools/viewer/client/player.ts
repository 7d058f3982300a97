import { MachineState } from "./machine_state.ts";
import type { Step } from "./recording.ts";
import { applyChanges, type Change, type Tables } from "./tables.ts";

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

  #apply(changes: Change[] | undefined): void {
    if (!changes) return;
    applyChanges(this.#tables, changes);
    this.#state = undefined;
  }
}
