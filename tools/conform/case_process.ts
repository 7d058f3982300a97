// The state of a case that runs on kernlet as a script, and the ways in which it stops early.

import { ENOSYS, errnoName, type Operation, SIGKILL, type Sys } from "../../mod.ts";
import { hex } from "../../abi/names.ts";

/** Work inside a script, to be used with `yield*`. */
export type Work<T = void> = Generator<unknown, T, unknown> | Operation<T>;

/** Why a case did not pass. `step` is the C text of what went wrong, where there is one. */
export type Setback =
  | { verdict: "fail"; step?: string; expected: string; actual: string }
  | { verdict: "skip"; reason: string };

/** Thrown to end a process of a case. */
export class Stop extends Error {
  constructor(readonly setback: Setback) {
    super(setback.verdict);
  }
}

/** Smaller numbers are counts and ids, and read better in decimal. */
const LOWEST_ADDRESS = 0x10000;

/** One process of a case. */
export class CaseProcess {
  /** The children that it has not waited for. */
  readonly children: Set<number> = new Set();

  /**
   * @param setbacks Where every process of the case says why it stopped.
   * @param variables What the C program keeps in variables, by name.
   */
  constructor(
    readonly sys: Sys,
    readonly shmlba: number,
    private readonly setbacks: Setback[],
    readonly variables: Map<string, number> = new Map(),
  ) {}

  /** Runs the whole life of the process, and returns its exit status. */
  *live(body: (process: CaseProcess) => Work<unknown>): Work<number> {
    let status = 0;
    try {
      yield* body(this);
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      this.setbacks.push(error.setback);
      status = 1;
    }
    for (const child of this.children) yield* this.sys.kill(child, SIGKILL);
    return status;
  }

  /** Starts a child with its own copy of the variables, as in C. */
  *fork(body: (process: CaseProcess) => Work<unknown>): Work<number> {
    const child = new CaseProcess(this.sys, this.shmlba, this.setbacks, new Map(this.variables));
    const start = this.sys.fork(function* () {
      return yield* child.live(body);
    });
    const pid = yield* this.must("fork()", start);
    this.children.add(pid);
    return pid;
  }

  /** Makes a call that has to succeed, and returns its result. */
  *must(step: string, call: Work<number>): Work<number> {
    const result = yield* call;
    return result === -1 ? this.reject(step, "success", result) : result;
  }

  /** Fails the case over a result, or skips it if the kernel lacks the call. */
  reject(step: string, expected: string, result: number): never {
    const error = result === -1 ? this.sys.errno : 0;
    if (error === ENOSYS) throw new Stop({ verdict: "skip", reason: `ENOSYS in ${step}` });
    const actual = error ? `-1 with ${errnoName(error)}` : showNumber(result);
    throw new Stop({ verdict: "fail", step, expected, actual });
  }
}

/** A result, as a failure shows it. */
export function showNumber(value: number): string {
  return value >= LOWEST_ADDRESS ? hex(value) : String(value);
}
