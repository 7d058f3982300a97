// The places in a run where a fault could be injected, each as the rule that would do it.

import { SIGKILL } from "../abi/signals.ts";
import type { Injection } from "../kernel/inject/injection.ts";
import type { InjectionRule } from "../kernel/inject/rule.ts";
import { NEVER_RETURN } from "../kernel/inject/targets.ts";
import type { Chooser, StartingCall, Task } from "../kernel/scheduling/chooser.ts";
import { Relay } from "./relay.ts";

/**
 * A kind of fault: an error that a correct call can meet; a frame that cannot be had; a kill at a
 * call.
 */
export type FaultKind = "errors" | "frames" | "kills";

/** Every kind. */
export const FAULT_KINDS: readonly FaultKind[] = ["errors", "frames", "kills"];

/** A chooser that tells of each fault point as the run reaches it. */
export class FaultPoints extends Relay {
  /** The calls so far, by thread and number. */
  readonly #calls = new Map<number, number>();
  /** The frames so far, by thread or in all. */
  readonly #frames = new Map<number | undefined, number>();

  /** @param framesByThread Whether a frame is named so that other threads' steps do not change its name. */
  constructor(
    inner: Chooser,
    private readonly kinds: readonly FaultKind[],
    private readonly framesByThread: boolean,
    private readonly reached: (rule: InjectionRule, task: Task) => void,
  ) {
    super(inner);
  }

  override chooseInjections(task: Task, call: StartingCall): Injection[] {
    const { tid: pid } = task;
    const { syscall, number } = call;
    if (syscall && !NEVER_RETURN.includes(syscall.name)) {
      const key = pid * 1024 + number;
      const when = (this.#calls.get(key) ?? 0) + 1;
      this.#calls.set(key, when);
      const { name, transientErrors = [] } = syscall;
      for (const error of this.kinds.includes("errors") ? transientErrors : []) {
        if (call.canMeet(error)) this.reached({ call: name, error, when, pid }, task);
      }
      if (this.kinds.includes("kills")) {
        this.reached({ call: name, signal: SIGKILL, when, pid }, task);
      }
    }
    return super.chooseInjections(task, call);
  }

  override failsFrame(task: Task): boolean {
    if (this.kinds.includes("frames")) {
      const pid = this.framesByThread ? task.tid : undefined;
      const when = (this.#frames.get(pid) ?? 0) + 1;
      this.#frames.set(pid, when);
      this.reached({ call: "frame", when, ...pid && { pid } }, task);
    }
    return super.failsFrame(task);
  }
}
