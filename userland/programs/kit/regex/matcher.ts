// Finds the leftmost, longest match by Thompson's method: the expression becomes a graph of states,
// and every path through it advances together, a byte at a time. Paths that meet go on as one, so
// the time grows with the line times the pattern. JavaScript's own RegExp backtracks, which can take
// for ever, and it finds the first match where POSIX wants the longest.

import { Fatal, type Steps, type Tool } from "../utility.ts";
import { type Boundary, toLower, TOO_BIG, type Tree } from "./parse.ts";

const MOST_STATES = 200_000;
const DEEPEST = 1000;
/** Only back-references can make so many, as paths that have captured different text cannot merge. */
const MOST_PATHS = 500_000;
/** After so many moves the search makes a syscall, so that others run and a signal can end it. */
const MOVES_IN_A_TURN = 10_000;
/** About what the host spends on a state or a path, in bytes. */
const RECORD_SIZE = 100;
const NO_CAPTURES: readonly number[] = [0, ...Array<number>(19).fill(-1)];

type Action =
  | { kind: "byte"; accepts: (byte: number) => boolean; next: State }
  | { kind: "boundary"; holds: Boundary; next: State }
  | { kind: "split"; choices: State[] }
  | { kind: "capture"; slot: number; next: State }
  | { kind: "backreference"; number: number; next: State }
  | { kind: "match" };
type State = Action & { readonly id: number };

interface Path {
  readonly state: State;
  /** Where in the line it began. */
  readonly start: number;
  /** Where group N starts and ends, in slots 2N and 2N+1. Slot 0 is how much of one is matched again. */
  readonly captures: readonly number[];
}

/** Where a match is. */
export interface Match {
  readonly start: number;
  readonly end: number;
}

/** A compiled expression. */
export class Matcher {
  readonly #entry: State;
  /** The groups that a back-reference names. No other group's text is worth keeping. */
  readonly #referenced = new Set<number>();
  /** For each state, the round in which a path without captures last reached it. */
  readonly #reachedIn: Float64Array;
  #size = 0;
  #round = 0;
  #moves = 0;

  private constructor(
    private readonly tool: Tool,
    tree: Tree,
    private readonly ignoresCase: boolean,
  ) {
    this.#entry = this.#compile(tree, this.#state({ kind: "match" }), 0);
    this.#reachedIn = new Float64Array(this.#size + 1);
  }

  /** Throws `Fatal` if the expression is too big. */
  static *compile(tool: Tool, tree: Tree, ignoresCase: boolean): Steps<Matcher> {
    const matcher = new Matcher(tool, tree, ignoresCase);
    yield* tool.claim(matcher.#size * RECORD_SIZE);
    return matcher;
  }

  /** The first match that starts at `from` or later. If `anyWillDo`, it may not be the longest. */
  *search(line: Uint8Array, from: number, anyWillDo: boolean): Steps<Match | undefined> {
    let best: Match | undefined;
    // They are kept in the order of their starts, so that the earliest wins where two meet.
    let paths: Path[] = [];
    for (let at = from; at <= line.length && (!best || paths.length > 0); at++) {
      if (!best) paths.push({ state: this.#entry, start: at, captures: NO_CAPTURES });
      const pending = paths.reverse();
      const reached = this.#referenced.size > 0 ? new Set<string>() : undefined;
      paths = [];
      this.#round++;
      for (let path; (path = pending.pop());) {
        if (++this.#moves % MOVES_IN_A_TURN === 0) {
          yield* this.tool.claim((reached?.size ?? 0) * RECORD_SIZE);
          yield* this.tool.sys.sched_yield();
        }
        if ((best && path.start > best.start) || !this.#isFirstThere(path, reached)) continue;
        if (path.state.kind === "match") best = { start: path.start, end: at };
        else this.#move(path, line, at, pending, paths);
        if (best && anyWillDo) return best;
      }
    }
    return best;
  }

  #isFirstThere({ state: { id }, captures }: Path, reached?: Set<string>): boolean {
    if (captures === NO_CAPTURES) {
      const isFirst = this.#reachedIn[id] !== this.#round;
      this.#reachedIn[id] = this.#round;
      return isFirst;
    }
    const { size } = reached!;
    if (size > MOST_PATHS) throw new Fatal("the back-references can match in too many ways");
    return reached!.add(`${id} ${captures}`).size > size;
  }

  /** Takes a path one state on: to `here` if that uses no byte, and else to `after`. */
  #move(path: Path, line: Uint8Array, at: number, here: Path[], after: Path[]): void {
    const { state, start, captures } = path;
    const byte = at < line.length ? line[at] : undefined;
    switch (state.kind) {
      case "byte":
        if (byte !== undefined && state.accepts(byte)) {
          after.push({ state: state.next, start, captures });
        }
        break;
      case "boundary":
        if (state.holds(line[at - 1], byte)) here.push({ state: state.next, start, captures });
        break;
      case "split":
        for (const choice of state.choices) here.push({ state: choice, start, captures });
        break;
      case "capture":
        here.push({ state: state.next, start, captures: captures.with(state.slot, at) });
        break;
      case "backreference": {
        const [next, end] = [
          captures[2 * state.number] + captures[0],
          captures[2 * state.number + 1],
        ];
        if (end < 0) break;
        if (next === end) here.push({ state: state.next, start, captures: captures.with(0, 0) });
        else if (byte !== undefined && this.#isSame(byte, line[next])) {
          after.push({ state, start, captures: captures.with(0, captures[0] + 1) });
        }
      }
    }
  }

  #isSame(one: number, other: number): boolean {
    return this.ignoresCase ? toLower(one) === toLower(other) : one === other;
  }

  /** The state that matches `tree` and goes on to `next`. So a pattern is built from its end. */
  #compile(tree: Tree, next: State, depth: number): State {
    // An empty group makes no state, but repeating it still takes time.
    if (++this.#size > MOST_STATES || depth > DEEPEST) throw new Fatal(TOO_BIG);
    const compile = (part: Tree, then: State): State => this.#compile(part, then, depth + 1);
    switch (tree.kind) {
      case "backreference":
        this.#referenced.add(tree.number);
        return this.#state({ ...tree, next });
      case "byte":
      case "boundary":
        return this.#state({ ...tree, next });
      case "sequence":
        return tree.parts.reduceRight((then: State, part) => compile(part, then), next);
      case "choice":
        if (tree.parts.length === 1) return compile(tree.parts[0], next);
        return this.#split(tree.parts.map((part) => compile(part, next)));
      case "group": {
        if (!this.#referenced.has(tree.number)) return compile(tree.body, next);
        const end = this.#state({ kind: "capture", slot: 2 * tree.number + 1, next });
        return this.#state({
          kind: "capture",
          slot: 2 * tree.number,
          next: compile(tree.body, end),
        });
      }
      case "repeat": {
        const { body, min, max } = tree;
        let entry = next;
        if (max === Infinity) {
          const choices = [next];
          entry = this.#split(choices);
          choices.push(compile(body, entry));
        } else {
          for (let count = min; count < max; count++) {
            entry = this.#split([next, compile(body, entry)]);
          }
        }
        for (let count = 0; count < min; count++) entry = compile(body, entry);
        return entry;
      }
    }
  }

  #split(choices: State[]): State {
    return this.#state({ kind: "split", choices });
  }

  #state(action: Action): State {
    return { ...action, id: ++this.#size };
  }
}
