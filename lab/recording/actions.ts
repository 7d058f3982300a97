// The operator in a recording: what was done at the machine, and at which of the main loop's looks.

import type { Action, Operator, Situation } from "../../kernel/terminal/operator.ts";
import type { RecordedAction } from "./format.ts";

/** Passes on what an operator does, and writes it down. */
export class ActionRecorder implements Operator {
  readonly actions: RecordedAction[] = [];
  #looks = 0;

  constructor(private readonly operator: Operator) {}

  act(situation: Situation): Action | undefined {
    const action = this.operator.act(situation);
    const look = ++this.#looks;
    if (action) {
      const { keys, ...rest } = action;
      this.actions.push({ look, ...rest, ...keys && { keys: keys.toBase64() } });
    }
    return action;
  }

  mustStop(step: number): boolean {
    const stops = this.operator.mustStop(step);
    if (stops) this.actions.push({ look: this.#looks + 1, step, stops });
    return stops;
  }

  onUse(returnsAtNewline: boolean): void {
    this.operator.onUse?.(returnsAtNewline);
  }
}

/** Does the same again, without waiting. Of the real operator it heeds only an order to stop. */
export class ActionPlayer implements Operator {
  /** Whether that order has come. */
  wasCutShort = false;
  #looks = 0;
  #done = 0;

  constructor(
    private readonly operator: Operator,
    private readonly actions: readonly RecordedAction[],
  ) {}

  act({ steps }: Situation): Action | undefined {
    if (this.#isCutShort(steps)) return { stops: true };
    if (this.actions[this.#done]?.look !== ++this.#looks) return undefined;
    const { keys, ...action } = this.actions[this.#done++];
    return { ...action, keys: keys === undefined ? undefined : Uint8Array.fromBase64(keys) };
  }

  mustStop(step: number): boolean {
    const next = this.actions[this.#done];
    return (next?.look === this.#looks + 1 && next.step === step) || this.#isCutShort(step);
  }

  #isCutShort(step: number): boolean {
    return this.wasCutShort ||= this.operator.mustStop(step);
  }
}
