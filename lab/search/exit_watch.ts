import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Step, Task } from "../../kernel/scheduling/chooser.ts";
import { NO_RETURN } from "../../kernel/traps/syscall.ts";
import { Relay } from "../relay.ts";

/** Notes the status that each process asks to end with. */
export class ExitWatch extends Relay {
  /** By the processes' ids. */
  readonly exits: Map<number, number> = new Map();

  override observe(task: Task, step: Step): void {
    super.observe(task, step);
    if (
      step.kind !== "call" || step.number !== SYSCALL_NUMBERS.exit_group ||
      step.result !== NO_RETURN
    ) return;
    this.exits.set(task.pid, Number(BigInt.asUintN(8, BigInt(step.words[0] ?? 0))));
  }
}
