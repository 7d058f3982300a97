// The clean run: one run with no fault added, to learn where faults could go.

import { ENOSPC } from "../abi/errno.ts";
import { IPC_RMID } from "../abi/ipc.ts";
import { SYSCALL_NUMBERS } from "../abi/syscall_numbers.ts";
import type { Injection } from "../kernel/inject/injection.ts";
import type { InjectionRule } from "../kernel/inject/rule.ts";
import type { Chooser, StartingCall, Task } from "../kernel/scheduling/chooser.ts";
import type { SourceLocation } from "../kernel/traps/context.ts";
import { type FaultKind, FaultPoints } from "./fault_points.ts";
import type { CleanRun } from "./judge.ts";
import { Relay } from "./relay.ts";
import type { SpinWatch } from "./spin_watch.ts";
import { fitStepLimit } from "./step_limit.ts";
import type { Stop, Watchdog } from "./watchdog.ts";

const { shmget, semget, msgget, shmctl, semctl, msgctl } = SYSCALL_NUMBERS;
/** Which argument of each control call is its command. */
const COMMAND_PLACE: Readonly<Record<number, number>> = { [shmctl]: 1, [semctl]: 2, [msgctl]: 1 };
const GET_CALLS: readonly number[] = [shmget, semget, msgget];

/** A place where a fault could be injected. */
export interface FaultPoint {
  readonly rule: InjectionRule;
  readonly location?: SourceLocation;
}

/** What the clean run showed. */
export interface Survey extends CleanRun {
  readonly points: readonly FaultPoint[];
  /** Set if the run did not end by itself. */
  readonly stop?: Stop;
}

/**
 * Makes the clean run, under the schedule that `schedule` makes from the usual one.
 *
 * @param purpose A sweep finds each point's line in the source, which is slow.
 */
export function survey(
  watchdog: Watchdog,
  kinds: readonly FaultKind[],
  schedule: (usual: Chooser) => SpinWatch,
  purpose: "sweep" | "explore",
): Survey {
  const isSweep = purpose === "sweep";
  const run = (): Survey & { watch: SpinWatch } => {
    const owners = new Set<number>();
    const points: FaultPoint[] = [];
    let watch!: SpinWatch;
    const ending = watchdog.run({
      chooser: (usual) =>
        new FaultPoints(
          new OwnerWatch(watch = schedule(usual), owners),
          kinds,
          !isSweep,
          (rule, task) => {
            points.push({ rule, location: isSweep ? task.location() : undefined });
          },
        ),
    });
    return { ...ending, owners, points, watch };
  };
  const first = run();
  const mustRepeat = fitStepLimit(watchdog, first.report, first.watch);
  return mustRepeat ? run() : first;
}

/** Notes who makes or removes an IPC object. */
class OwnerWatch extends Relay {
  constructor(inner: Chooser, private readonly owners: Set<number>) {
    super(inner);
  }

  override chooseInjections(task: Task, call: StartingCall): Injection[] {
    const { number } = call;
    const removes = number in COMMAND_PLACE && call.values()?.[COMMAND_PLACE[number]] === IPC_RMID;
    // A `get` can run out of room only when it makes something.
    const makes = GET_CALLS.includes(number) && call.canMeet(ENOSPC);
    if (removes || makes) this.owners.add(task.pid);
    return super.chooseInjections(task, call);
  }
}
