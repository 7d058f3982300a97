// Seeded random programs of two to four processes, each of which notes all that it sees.

import * as kernlet from "kernlet";
import { seededRandom } from "../../../kernel/random.ts";
import { SLEEP, SUBJECTS } from "./subjects.ts";

/** The operations of each process. `fork(N)` starts the process at that index. */
export interface RandomProgram {
  readonly setUp: string[];
  readonly processes: string[][];
}

/** @param size About how many schedules it may have. */
export function randomProgram(seed: number, size: number, timed = false): RandomProgram {
  const random = seededRandom(seed);
  const pick = (items) => items[random() % items.length];
  const expand = (text) => {
    const next = text.replace(/«([^«»]*)»/g, (_, choices) => pick(choices.split("|")));
    return next === text ? text : expand(next);
  };
  const all = Object.values(SUBJECTS);
  const main = timed ? pick(all.filter((subject) => subject.timed)) : all[seed % all.length];
  const subjects = [
    ...new Set([main, pick([main, SUBJECTS.signals, SUBJECTS.children, pick(all)])]),
  ];
  const operation = () => {
    const { operations, timed: late = [] } = pick([main, ...subjects]);
    return expand(pick(timed && random() % 2 ? [SLEEP, ...late, ...late] : operations));
  };

  const processes: string[][] = [[]];
  const count = pick(size < 1500 ? [2, 3, 3] : [3, 3, 4]);
  while (processes.length < count) {
    pick([processes[0], processes[0], pick(processes)]).push(`yield* fork(${processes.length})`);
    processes.push([]);
  }
  // Each process gets an operation in turn, most often after its forks, for as long as they fit.
  for (let turn = 1, misses = 0; misses < 4; turn++) {
    const operations = processes[turn % processes.length];
    const place = random() % 6 === 0 ? random() % (operations.length + 1) : operations.length;
    operations.splice(place, 0, operation());
    if (turn < 3 || countSchedules(processes) <= size) continue;
    operations.splice(place, 1);
    misses++;
  }
  return { setUp: subjects.map(({ setUp }) => expand(setUp)), processes };
}

/** How many ways there are to interleave the calls, if nobody waits: the hook length formula for trees. */
function countSchedules(processes: string[][]): number {
  let hooks = 1;
  const stepsOf = (index) =>
    processes[index].reduceRight((steps, operation) => {
      const child = operation.match(/fork\((\d)\)/)?.[1];
      if (child) steps += stepsOf(child);
      // A timer that fires is a step, and so is the end of a wait.
      for (const _ of operation.match(/yield\*|sleep|e6|usec|, 3\)/g)) hooks *= ++steps;
      return steps;
    }, 1);
  return Array.from({ length: stepsOf(0) }, (_, index) => index + 1).reduce((a, b) => a * b) /
    hooks;
}

/** A program's text, for people. */
export function format({ setUp, processes }: RandomProgram): string {
  const lines = setUp.flatMap((text) => text.split("\n").map((line) => line.trim()));
  const bodies = processes.map((operations, index) => [`// process ${index}`, ...operations]);
  return [...lines.filter(Boolean), ...bodies.flat()].join("\n");
}

/** The script, and a function that says what its processes saw in the last run. */
export function compile({ setUp, processes }: RandomProgram) {
  const bodies = processes.map((operations, me) =>
    `function* (sys) {
      const me = ${me}, own = {};
      see(sys, ["process ${me}"]);
      ${operations.map((operation) => `see(sys, [${operation}]);`).join("\n")}
    }`
  );
  const source = `return function* (sys) {
    start();
    const { filled, polled, text } = helpersFor(sys), fork = (index) => sys.fork(bodies[index]);
    ${setUp.join("\n")}
    const bodies = [${bodies.join(",")}];
    yield* bodies[0](sys);
  }`;
  // By task, since a handler that made a call to learn whose it is would take one more step.
  const seen = new Map<unknown, string>();
  const note = ({ runtime: { task } }, what) =>
    void seen.set(task, `${seen.get(task) ?? ""}${what}; `);
  const scope = {
    ...Object.fromEntries(Object.entries(kernlet).filter(([name]) => source.includes(name))),
    start: () => seen.clear(),
    see: (sys, values) =>
      note(sys, values.map((value) => value === -1 ? kernlet.errnoName(sys.errno) : value).join()),
    // deno-lint-ignore require-yield
    *handler(sys, { signo, pid, value }) {
      note(sys, `signal ${signo} from ${pid} with ${value}`);
    },
    helpersFor,
  };
  const script = new Function(...Object.keys(scope), source)(...Object.values(scope));
  return { script, seen: () => [...seen.values()].sort() };
}

function helpersFor(sys) {
  return {
    /** Makes a call that fills an object, and gives its result with some fields. */
    *filled(call, ...fields) {
      const object = {};
      const result = yield* call(object);
      return result === -1 ? result : [result, ...fields.map((field) => object[field])];
    },
    *polled(fd, timeout = { sec: 0, nsec: 0 }) {
      const request = { fd, events: kernlet.POLLIN, revents: 0 };
      return (yield* sys.ppoll([request], timeout)) === -1 ? -1 : request.revents;
    },
    /** The address of some text, at the unused end of the stack. */
    *text(value) {
      yield* sys.storeString(SCRATCH, value);
      return SCRATCH;
    },
  };
}

const SCRATCH = 2 ** 38 - 200_000;
