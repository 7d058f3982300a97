import { isSwitch, type Plan, type Strategy } from "../director.ts";

/** Makes a plan's switches, where they can be made, and no others. */
export function follow(plan: Plan): Strategy {
  const byStep = Map.groupBy(plan.filter(isSwitch), ({ step }) => step);
  return ({ threads, after, step, again }) => {
    const planned = byStep.get(step)?.find((other) =>
      other.after === after && other.again === again
    );
    return planned && threads.includes(planned.to) ? planned.to : threads[0];
  };
}
