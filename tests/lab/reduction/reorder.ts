// Checks footprints directly. A random run is made again with its steps in another order that keeps
// every conflict, and must end in the same way. That takes few runs, so the programs can be large.
// They have no timers, whose deadlines depend on every step.

import { seededRandom } from "../../../kernel/random.ts";
import { Director } from "../../../lab/director.ts";
import { Learner, NO_LESSONS, withLessons } from "../../../lab/search/lessons.ts";
import { Observer } from "../../../lab/search/observer.ts";
import { Trace } from "../../../lab/search/trace.ts";
import { conflict } from "../../../lab/search/use.ts";
import { subjectOf } from "../../../lab/subject.ts";
import { outcomeOf } from "./compare.ts";

/** How two orders of the same steps ended, if they ended differently. */
export function reorder({ script, seen }, { rounds, ...options }) {
  const { runner } = subjectOf(script, options);
  const random = seededRandom(1);
  // With "waiters" known, a call that waits is a step like any other.
  let lessons = withLessons(NO_LESSONS, [["told", "waiters"]]);
  const run = (choose) => {
    const learner = new Learner(lessons);
    const trace = new Trace(learner, Infinity);
    const chooser = (usual) => {
      const strategy = ({ threads }) => choose(threads, trace.steps.length);
      return new Observer(new Director(usual, lessons, false, strategy), trace, learner, []);
    };
    const outcome = outcomeOf(runner.run(script, [], { chooser }), seen());
    const before = lessons;
    lessons = withLessons(lessons, learner.lessons);
    return { outcome, steps: trace.steps, hasLearnt: lessons !== before };
  };
  for (let round = 0; round < rounds; round++) {
    const first = run((threads) => threads[random() % 2 && random() % threads.length]);
    const order = shuffle(first.steps, random);
    const second = run((threads, step) => threads.includes(order[step]) ? order[step] : threads[0]);
    if (first.hasLearnt || second.hasLearnt || first.outcome === second.outcome) continue;
    if (differInIdleSteps(first.steps, second.steps)) continue;
    const made = second.steps.map(({ thread }) => thread);
    const threads = first.steps.map(({ thread }) => thread);
    return `${threads.join("")} gives ${first.outcome}\n${made.join("")} gives ${second.outcome}`;
  }
}

/** To be woken for nothing, or to stop before a call, is a step that changes nothing but puts the rest out of place. */
function differInIdleSteps(first, second): boolean {
  const more = (isCounted) => second.filter(isCounted).length - first.filter(isCounted).length;
  return more(({ enabler }) => enabler !== undefined) > 0 || more(({ arrives }) => arrives) !== 0;
}

/** The threads of the steps, in an order in which each step still follows those that it depends on. */
function shuffle(steps, random): number[] {
  const causes = steps.map(({ thread, uses, enabler }, index) =>
    [...steps.keys()].slice(0, index).filter((earlier) =>
      earlier === enabler || steps[earlier].thread === thread ||
      steps[earlier].uses.some((use) => uses.some((other) => conflict(use, other)))
    )
  );
  const left = new Set<number>(steps.keys());
  return steps.map(() => {
    const free = [...left].filter((index) => !causes[index].some((cause) => left.has(cause)));
    // Favouring the latest turns the most pairs round.
    const next = random() % 4 ? free.at(-1) : free[random() % free.length];
    left.delete(next);
    return steps[next].thread;
  });
}
