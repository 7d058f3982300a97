// Scripts have no threads, and the C library takes too many steps for a search with no reduction.
// So small thread programs are held against a model, in which each operation is a step or a few.

import { assert, assertEquals } from "@std/assert";
import { seededRandom } from "../../../kernel/random.ts";
import { crossBuild, hostTest } from "../../support/host.ts";
import { SCALE, search } from "./compare.ts";

/** A word for each thread; see threads.c. */
const USUAL = ["ll l", "t l", "xY yX", "a a a", "p w", "pW W", "c b", "oe o"];
/** Letters that have something to do with each other, for more programs. */
const THEMES = ["llt", "xyXY", "xXa", "ppwW", "cbl", "ooe", "lxXe", "pwxX"];

const lock = (state) => state.locked ? false : void (state.locked = true);
const unlock = (state) => void (state.locked = false);
const count = (state, me) => void (state.seen[me] += state.counter++);

/** The steps of each operation. One gives `false` if it must wait, or how many of the next to skip. */
const MODEL = {
  l: [lock, count, unlock],
  t: [(state, me) => state.locked ? (state.seen[me] += "-", 2) : lock(state), count, unlock],
  c: [lock, (state) => state.flag ? 2 : unlock(state), (state) => state.flag && 0, lock, unlock],
  b: [lock, (state) => void (state.flag = true), unlock],
  p: [(state) => void state.tokens++],
  w: [(state) => state.tokens > 0 && void state.tokens--],
  W: [(state, me) => void (state.seen[me] += state.tokens > 0 ? (state.tokens--, "+") : "-")],
  a: [(state, me) => void (state.seen[me] += state.atomic++)],
  x: [(state, me) => void (state.x = me + 1)],
  y: [(state, me) => void (state.y = me + 1)],
  X: [(state, me) => void (state.seen[me] += state.x)],
  Y: [(state, me) => void (state.seen[me] += state.y)],
  o: [(state, me) => void (state.stdout += me)],
  e: [(state, me) => void (state.status = me + 1)],
};

function randomScripts(seed: number): string[] {
  const random = seededRandom(seed);
  const theme = THEMES[seed % THEMES.length];
  const lengths = [[2, 1], [1, 2], [2, 2], [1, 1, 1]][random() % 4];
  return lengths.map((length) =>
    Array.from({ length }, () => theme[random() % theme.length]).join("")
  );
}

function outcomesOfModel(scripts: string[]): string[] {
  const steps = scripts.map((script) => [...script].flatMap((letter) => MODEL[letter]));
  const zeros = { counter: 0, tokens: 0, atomic: 0, x: 0, y: 0, status: 0 };
  const start = { ...zeros, locked: false, flag: false, stdout: "" };
  const states = new Set([
    JSON.stringify({ ...start, at: steps.map(() => 0), seen: steps.map(() => "") }),
  ]);
  const outcomes = new Set<string>();
  for (const text of states) {
    const { status, stdout, at, seen } = JSON.parse(text);
    const next = status ? [] : steps.flatMap((own, me) => {
      const state = JSON.parse(text);
      const skipped = at[me] < own.length && own[at[me]](state, me);
      state.at[me] += 1 + (skipped ?? 0);
      return skipped === false ? [] : [JSON.stringify(state)];
    });
    next.forEach((state) => states.add(state));
    if (next.length > 0) continue;
    const isDone = steps.every((own, me) => at[me] === own.length);
    outcomes.add(
      status ? `${status} ${stdout}` : isDone ? `0 ${stdout}|${seen.join("|")}` : `124 ${stdout}`,
    );
  }
  return [...outcomes].sort();
}

hostTest(
  "the reduced search of threads reaches exactly a model's outcomes",
  async (folder) => {
    const program = await crossBuild(
      folder,
      "-O1",
      "-g",
      "-pthread",
      `${import.meta.dirname}/threads.c`,
    );
    let [runs, total] = [0, 0];
    const programs = [
      ...USUAL.map((scripts) => scripts.split(" ")),
      ...Array.from({ length: USUAL.length * (SCALE - 1) }, (_, seed) => randomScripts(seed)),
    ];
    for (const scripts of programs) {
      const reached = new Set<string>();
      const result = search(program, {
        argv: ["threads", ...scripts],
        strategy: "dpor",
        runs: 20_000,
        onRun: ({ status, stdout }) => reached.add(`${status} ${stdout}`),
      });
      assert(result.complete, scripts.join(" "));
      assertEquals([scripts, [...reached].sort()], [scripts, outcomesOfModel(scripts)]);
      runs += result.runs;
      total += reached.size;
    }
    console.log(`${programs.length} programs, ${total} outcomes, ${runs} runs`);
  },
);
