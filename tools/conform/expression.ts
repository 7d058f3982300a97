// An expression of a case has two forms: its text in C, and the work that computes it in a script.

import { MUST } from "./c_checks.ts";
import type { CHelper } from "./c_helper.ts";
import type { CaseProcess, Work } from "./case_process.ts";

/** The types that the C programs compute with. */
export type CType = "int" | "long" | "char *" | "sem_t *" | "void";
/** A whole number. */
export type Integer = Expression<"int" | "long"> | number;
/** An address. */
export type Pointer = Expression<"char *">;
/** Something to compare or pass. */
export type Value = Integer | Expression<"char *" | "sem_t *">;
/** A call that returns an `int`. */
export type Result = Expression<"int">;
/** A call that returns nothing. */
export type Action = Expression<"void">;

/** What an expression is made of. */
interface Parts<T extends CType> {
  type: T;
  c: string;
  evaluate(process: CaseProcess): Work<number>;
  helpers?: readonly CHelper[];
  /** Whether -1 means that it failed. */
  fallible?: boolean;
  /** Its outermost operator, which decides where it needs parentheses. */
  operator?: Operator;
}

const OPERATORS = {
  "+": (left: number, right: number): number => left + right,
  "-": (left: number, right: number): number => left - right,
  "*": (left: number, right: number): number => left * right,
  "%": (left: number, right: number): number => left % right,
  "|": (left: number, right: number): number => left | right,
  "&": (left: number, right: number): number => left & right,
};
type Operator = keyof typeof OPERATORS;

/** A typed expression. Making one runs nothing. */
export class Expression<T extends CType = CType> {
  readonly type: T;
  readonly c: string;
  readonly evaluate: (process: CaseProcess) => Work<number>;
  readonly helpers: readonly CHelper[];
  readonly fallible: boolean;
  readonly #operator: Operator | undefined;

  constructor({ type, c, evaluate, helpers = [], fallible = false, operator }: Parts<T>) {
    this.type = type;
    this.c = c;
    this.evaluate = evaluate;
    this.helpers = helpers;
    this.fallible = fallible;
    this.#operator = operator;
  }

  /** `this + other` */
  plus(other: Integer): Expression<T> {
    return this.#combine(this.type, "+", other);
  }

  /** `this - other` */
  minus(other: Integer): Expression<T> {
    return this.#combine(this.type, "-", other);
  }

  /** `this * other` */
  times(other: Integer): Expression<T> {
    return this.#combine(this.type, "*", other);
  }

  /** `this | other` */
  or(other: Integer): Expression<T> {
    return this.#combine(this.type, "|", other);
  }

  /** `this & other` */
  and(other: Integer): Expression<T> {
    return this.#combine(this.type, "&", other);
  }

  /** `this % other`, for an address too. */
  modulo(other: Integer): Expression<"long"> {
    const { evaluate, helpers } = this;
    const c = `(unsigned long)${this.#operator ? `(${this.c})` : this.c}`;
    return new Expression({ type: "long", c, evaluate, helpers }).#combine("long", "%", other);
  }

  #combine<R extends CType>(type: R, operator: Operator, other: Integer): Expression<R> {
    const [left, right] = [this, lift(other)];
    const text = (side: Expression): string => {
      const bare = !side.#operator || (side === left && side.#operator === operator) ||
        ("+-".includes(operator) && (side.#operator === "*" || side === left && side.#isSum()));
      return bare ? side.c : `(${side.c})`;
    };
    return new Expression({
      type,
      operator,
      c: `${text(left)} ${operator} ${text(right)}`,
      helpers: [...left.helpers, ...right.helpers],
      *evaluate(process): Work<number> {
        return OPERATORS[operator](yield* left.evaluate(process), yield* right.evaluate(process));
      },
    });
  }

  #isSum(): boolean {
    return this.#operator === "+" || this.#operator === "-";
  }
}

/** A value that takes no call to compute. */
export function term<T extends CType>(
  type: T,
  c: string,
  value: number | ((process: CaseProcess) => number),
  ...helpers: CHelper[]
): Expression<T> {
  // deno-lint-ignore require-yield
  function* evaluate(process: CaseProcess): Work<number> {
    return typeof value === "number" ? value : value(process);
  }
  return new Expression({ type, c, evaluate, helpers });
}

/** A C variable. One that nothing has set is 0, as a static is. */
export function variable<T extends CType>(
  type: T,
  name: string,
  ...helpers: CHelper[]
): Expression<T> {
  return term(type, name, ({ variables }) => variables.get(name) ?? 0, ...helpers);
}

/** Makes an expression of a plain number. */
export function lift(value: Expression | number): Expression {
  return typeof value === "number" ? term("int", String(value), value) : value;
}

/** The same value, with the check that it is no failure if it can be one. */
export function succeeding<T extends CType>(value: Expression<T>): Expression<T> {
  const { type, c, helpers, evaluate, fallible } = value;
  if (!fallible) return value;
  return new Expression({
    type,
    c: `${type.endsWith("*") ? `(${type})` : ""}MUST(${c})`,
    helpers: [MUST, ...helpers],
    evaluate: (process) => process.must(c, evaluate(process)),
  });
}

/** The two forms of a function. */
interface Definition<T extends CType> {
  type: T;
  /** Its name in C, or what makes a call's text of the arguments' texts. */
  c: string | ((...args: string[]) => string);
  /** Its C source, unless libc has it. */
  helper?: CHelper;
  /** Whether it gives -1 and an errno when it fails. */
  fallible?: boolean;
  /** The same function in a script. */
  run(process: CaseProcess, ...args: number[]): Work<number | void>;
}

/** Makes a function that cases can call. A call among its arguments must succeed. */
export function define<T extends CType>(
  { type, c, helper, fallible, run }: Definition<T>,
): (...args: Value[]) => Expression<T> {
  return (...values) => {
    const args = values.map((value) => succeeding(lift(value)));
    const texts = args.map((arg) => arg.c);
    return new Expression({
      type,
      fallible,
      c: typeof c === "string" ? `${c}(${texts.join(", ")})` : c(...texts),
      helpers: [...args.flatMap((arg) => arg.helpers), ...helper ? [helper] : []],
      *evaluate(process): Work<number> {
        const numbers: number[] = [];
        for (const arg of args) numbers.push(yield* arg.evaluate(process));
        return (yield* run(process, ...numbers)) ?? 0;
      },
    });
  };
}

/** Makes a function that returns an `int`, or -1 with an errno. */
export function defineCall(
  c: Definition<"int">["c"],
  run: Definition<"int">["run"],
  helper?: CHelper,
): (...args: Value[]) => Result {
  return define({ type: "int", c, run, helper, fallible: true });
}
