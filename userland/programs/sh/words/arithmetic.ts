// `$((...))`: C's expressions on 64-bit integers, evaluated by precedence climbing.

import { ShellError, Unsupported } from "../errors.ts";
import { isName } from "../syntax/tree.ts";
import type { Variables } from "../variables.ts";

/** This bounds the depth of the recursion too. */
const MAX_TOKENS = 1000;
const TOKEN = /\w+|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S/g;
const ASSIGNMENT = /^(<<|>>|[-+*/%&|^])?=$/;

/** The binary operators, from the loosest to the tightest. */
const LEVELS: readonly Record<string, (a: bigint, b: bigint) => bigint | boolean>[] = [
  { "||": (a, b) => a !== 0n || b !== 0n },
  { "&&": (a, b) => a !== 0n && b !== 0n },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b },
  { "<<": (a, b) => a << (b & 63n), ">>": (a, b) => a >> (b & 63n) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b },
];

/** The value of an expression, which may assign to variables. */
export function calculate(text: string, variables: Variables): bigint {
  const missing = /\*\*|(\+\+|--)(?!\s*[\d(])|[,#[]/.exec(text);
  if (missing) throw new Unsupported(`${missing[0]} in arithmetic is`);
  const tokens: string[] = text.match(TOKEN) ?? [];
  if (tokens.length > MAX_TOKENS) throw new ShellError(`arithmetic: over ${MAX_TOKENS} tokens`);
  const result = expression(true);
  expect(undefined);
  return result;

  /** The side that `&&`, `||` or `?:` skips is not `live`: it is parsed, but has no effect. */
  function expression(live: boolean): bigint {
    if (ASSIGNMENT.test(tokens[1]) && isName(tokens[0])) return assignment(live);
    const condition = binary(0, live);
    if (tokens[0] !== "?") return condition;
    expect("?");
    const ifTrue = expression(live && condition !== 0n);
    expect(":");
    const ifFalse = expression(live && condition === 0n);
    return condition ? ifTrue : ifFalse;
  }

  function assignment(live: boolean): bigint {
    const [name, operator] = tokens.splice(0, 2);
    const right = expression(live);
    if (!live) return 0n;
    const value = operator === "=" ? right : apply(operator.slice(0, -1), valueOf(name), right);
    variables.set(name, String(value));
    return value;
  }

  function binary(loosest: number, live: boolean): bigint {
    let left = operand(live);
    while (levelOf(tokens[0]) >= loosest) {
      const operator = tokens.shift()!;
      const isDecided = operator === (left ? "||" : "&&");
      const right = binary(levelOf(operator) + 1, live && !isDecided);
      if (live) left = apply(operator, left, right);
    }
    return left;
  }

  function operand(live: boolean): bigint {
    const token = tokens.shift() ?? "";
    if (token === "+") return operand(live);
    if (token === "-") return apply("-", 0n, operand(live));
    if (token === "~") return ~operand(live);
    if (token === "!") return operand(live) ? 0n : 1n;
    if (isName(token)) return live ? valueOf(token) : 0n;
    if (/^\d/.test(token)) return toInteger(token);
    if (token !== "(") throw syntaxError();
    const value = expression(live);
    expect(")");
    return value;
  }

  function valueOf(name: string): bigint {
    return toInteger(variables.get(name)?.trim() || "0");
  }

  function expect(token: string | undefined): void {
    if (tokens.shift() !== token) throw syntaxError();
  }

  function syntaxError(): ShellError {
    return new ShellError(`arithmetic: syntax error in "${text}"`);
  }
}

function levelOf(operator: string): number {
  return LEVELS.findIndex((level) => Object.hasOwn(level, operator));
}

function apply(operator: string, left: bigint, right: bigint): bigint {
  if ("/%".includes(operator) && right === 0n) throw new ShellError("arithmetic: division by zero");
  return BigInt.asIntN(64, BigInt(LEVELS[levelOf(operator)][operator](left, right)));
}

/** A number as C writes it: decimal, `0x` and hexadecimal, or `0` and octal. */
function toInteger(text: string): bigint {
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (!digits) throw new ShellError(`arithmetic: ${text} is not a number`);
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  if (value > 2n ** 63n) throw new ShellError(`arithmetic: ${text} does not fit in 64 bits`);
  return BigInt.asIntN(64, sign === "-" ? -value : value);
}
