// What a case can say. Each step is recorded in both forms: lines of C, and work for a script.

import { signalName, WEXITSTATUS, WIFSIGNALED, WTERMSIG } from "../../mod.ts";
import * as checks from "./c_checks.ts";
import type { CHelper } from "./c_helper.ts";
import { indent } from "./c_text.ts";
import { CONSTANTS } from "./calls/constants.ts";
import { type CaseProcess, showNumber, Stop, type Work } from "./case_process.ts";
import {
  type CType,
  type Expression,
  type Integer,
  lift,
  type Result,
  succeeding,
  type Value,
  variable,
} from "./expression.ts";

/** One statement of a case, or several in a row. */
export interface Step {
  /** Its lines of C. */
  readonly c: readonly string[];
  /** The definitions that those lines need. */
  readonly helpers: readonly CHelper[];
  /** Does the same in a script. */
  run(process: CaseProcess): Work<unknown>;
}

const RELATIONS = {
  "==": (actual: number, expected: number): boolean => actual === expected,
  "!=": (actual: number, expected: number): boolean => actual !== expected,
  ">=": (actual: number, expected: number): boolean => actual >= expected,
  "<=": (actual: number, expected: number): boolean => actual <= expected,
};

/** Each nap lets other processes take 10,000 steps. */
const MAX_NAPS = 100;

/** Records the steps of a case. The first check that fails ends the case. */
export class Steps {
  #steps: Step[] = [];

  /** Records what `body` says, as one step. */
  record(body: (t: Steps) => void): Step {
    const outer = this.#steps;
    const steps: Step[] = this.#steps = [];
    body(this);
    this.#steps = outer;
    return {
      c: steps.flatMap((step) => step.c),
      helpers: steps.flatMap((step) => step.helpers),
      *run(process): Work {
        for (const step of steps) yield* step.run(process);
      },
    };
  }

  /** Makes a call, which must succeed. */
  do(call: Expression): void {
    const { c, helpers, evaluate } = succeeding(call);
    // The cast that an address gets would be a value that nobody uses.
    this.#steps.push({ c: [`${c.replace(/^\(\w+ \*\)/, "")};`], helpers, run: evaluate });
  }

  /** Gives a value a name, which it has in C too. A call must succeed. */
  let<T extends Exclude<CType, "void">>(name: string, value: Expression<T>): Expression<T> {
    const { type, c, helpers, evaluate } = succeeding(value);
    this.#steps.push({
      c: [`${type}${type.endsWith("*") ? "" : " "}${name} = ${c};`],
      helpers,
      *run(process): Work {
        process.variables.set(name, yield* evaluate(process));
      },
    });
    return variable(type, name);
  }

  /** Compares two values. -1 never passes, because it is how a call fails. */
  expect(actual: Exclude<Value, number>, relation: keyof typeof RELATIONS, value: Value): void {
    const expected = lift(value);
    this.#steps.push({
      c: [`EXPECT(${actual.c}, ${relation}, ${expected.c});`],
      helpers: [checks.EXPECT, ...actual.helpers, ...expected.helpers],
      run: (process) => compare(process, actual, relation, expected),
    });
  }

  /** Polls until another process has made two values equal. */
  await(actual: Exclude<Value, number>, value: Value): void {
    const expected = lift(value);
    this.#steps.push({
      c: [`AWAIT(${actual.c}, ${expected.c});`],
      helpers: [checks.AWAIT, ...actual.helpers, ...expected.helpers],
      *run(process): Work {
        for (let naps = 0; naps < MAX_NAPS; naps++) {
          if ((yield* actual.evaluate(process)) === (yield* expected.evaluate(process))) break;
          yield* process.sys.sleep(1);
        }
        yield* compare(process, actual, "==", expected);
      },
    });
  }

  /** The call must give -1 and this errno. `onLinux` is what Linux gives instead, against POSIX. */
  fails(call: Expression, error: Result, known?: { onLinux: Result | "SUCCESS" }): void {
    const linux = known?.onLinux;
    this.#steps.push({
      c: [
        linux
          ? `EXPECT_ERROR_UNLIKE_LINUX(${call.c}, ${error.c}, ${
            linux === "SUCCESS" ? linux : linux.c
          });`
          : `EXPECT_ERROR(${call.c}, ${error.c});`,
      ],
      helpers: [linux ? checks.EXPECT_ERROR_UNLIKE_LINUX : checks.EXPECT_ERROR, ...call.helpers],
      *run(process): Work {
        process.sys.errno = 0;
        const result = yield* call.evaluate(process);
        if (result === -1 && process.sys.errno === (yield* error.evaluate(process))) return;
        process.reject(call.c, `-1 with ${error.c}`, result);
      },
    });
  }

  /** The access, made in a child, must kill it with this signal. */
  faults(access: Expression, signal: Result = CONSTANTS.SIGSEGV): void {
    requireNoObjects(access.helpers);
    this.#steps.push({
      c: [`EXPECT_FAULT(${access.c}, ${signal.c});`],
      helpers: [checks.EXPECT_FAULT, ...access.helpers],
      *run(process): Work {
        yield* expectEnd(process, access.c, yield* process.fork(access.evaluate), signal);
      },
    });
  }

  /** Starts a child that takes the steps of `body` and exits. Gives its pid. */
  fork(name: string, body: () => void): Result {
    const { c, helpers, run } = this.record(body);
    requireNoObjects(helpers);
    this.#steps.push({
      c: [
        `pid_t ${name} = spawn();`,
        `if (${name} == 0) {`,
        ...indent([...c, "_exit(PASSED);"]),
        "}",
      ],
      helpers: [checks.SPAWN, ...helpers],
      *run(process): Work {
        process.variables.set(name, yield* process.fork(run));
      },
    });
    return variable("int", name);
  }

  /** Waits for a child, which must exit with status 0, or else die of `signal`. */
  wait(child: Result, signal?: Result): void {
    this.#steps.push({
      c: [`EXPECT_END(${child.c}, ${signal?.c ?? "EXITS"});`],
      helpers: [checks.EXPECT_END],
      *run(process): Work {
        yield* expectEnd(process, `the end of ${child.c}`, yield* child.evaluate(process), signal);
      },
    });
  }

  /** Takes the steps of `body` several times. */
  repeat(times: Integer, body: () => void): void {
    const count = lift(times);
    const { c, helpers, run } = this.record(body);
    this.#steps.push({
      c: [`for (long done = 0; done < ${count.c}; done++) {`, ...indent(c), "}"],
      helpers: [...count.helpers, ...helpers],
      *run(process): Work {
        for (let done = 0; done < (yield* count.evaluate(process)); done++) yield* run(process);
      },
    });
  }
}

/** A C program's first process removes the objects, and it cannot know of a child's. */
function requireNoObjects(helpers: readonly CHelper[]): void {
  if (helpers.some((helper) => helper.removal)) {
    throw new Error("a case's child may not make an IPC object; make it before the fork");
  }
  for (const { uses = [] } of helpers) requireNoObjects(uses);
}

function* compare(
  process: CaseProcess,
  actual: Expression,
  relation: keyof typeof RELATIONS,
  expected: Expression,
): Work {
  const wanted = yield* expected.evaluate(process);
  process.sys.errno = 0;
  const got = yield* actual.evaluate(process);
  if (RELATIONS[relation](got, wanted) && got !== -1) return;
  const shown = showNumber(wanted);
  const value = expected.c === shown ? shown : `${expected.c} (${shown})`;
  process.reject(actual.c, relation === "==" ? value : `${relation} ${value}`, got);
}

function* expectEnd(process: CaseProcess, step: string, child: number, signal?: Result): Work {
  const end = { status: 0 };
  yield* process.must("waitpid(child, &status, 0)", process.sys.waitpid(child, end));
  process.children.delete(child);
  const expected = signal ? `killed by ${signal.c}` : "exit status 0";
  const actual = WIFSIGNALED(end.status)
    ? `killed by ${signalName(WTERMSIG(end.status))}`
    : `exit status ${WEXITSTATUS(end.status)}`;
  if (actual !== expected) throw new Stop({ verdict: "fail", step, expected, actual });
}
