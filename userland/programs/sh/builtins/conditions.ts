// The builtin `test`, also called `[`. As in POSIX, the number of arguments decides their meaning.

import {
  R_OK,
  S_IFBLK,
  S_IFCHR,
  S_IFDIR,
  S_IFIFO,
  S_IFLNK,
  S_IFREG,
  S_IFSOCK,
  type Sys,
  W_OK,
  X_OK,
} from "kernlet";
import { lstat, stat, typeOf } from "../../kit/files.ts";
import type { Steps } from "../../kit/utility.ts";
import { ShellError, Unsupported } from "../errors.ts";
import type { Shell } from "../shell.ts";

const FILE_TYPES: Readonly<Record<string, number>> = {
  "-b": S_IFBLK,
  "-c": S_IFCHR,
  "-d": S_IFDIR,
  "-f": S_IFREG,
  "-h": S_IFLNK,
  "-L": S_IFLNK,
  "-p": S_IFIFO,
  "-S": S_IFSOCK,
};
const ACCESSES: Readonly<Record<string, number>> = { "-r": R_OK, "-w": W_OK, "-x": X_OK };
const COMPARISONS: Readonly<Record<string, (a: string, b: string) => boolean>> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "-eq": (a, b) => toInteger(a) === toInteger(b),
  "-ne": (a, b) => toInteger(a) !== toInteger(b),
  "-lt": (a, b) => toInteger(a) < toInteger(b),
  "-le": (a, b) => toInteger(a) <= toInteger(b),
  "-gt": (a, b) => toInteger(a) > toInteger(b),
  "-ge": (a, b) => toInteger(a) >= toInteger(b),
};
const MISSING_OPERATOR = /^(-[aogkuvGNO]|-[no]t|-ef|==|=~|[<>()])$/;

/** Gives 0 if the condition holds, and 1 if not. */
export function* test({ sys }: Shell, args: string[]): Steps<number> {
  return (yield* holds(sys, args)) ? 0 : 1;
}

function* holds(sys: Sys, args: string[]): Steps<boolean> {
  const [first, second, third] = args;
  if (args.length <= 1) return Boolean(first);
  if (args.length === 3 && Object.hasOwn(COMPARISONS, second)) {
    return COMPARISONS[second](first, third);
  }
  if (args.length <= 4 && first === "!") return !(yield* holds(sys, args.slice(1)));
  if (args.length === 2 && /^-[bcdefhLnprsStwxz]$/.test(first)) {
    return yield* holdsOf(sys, first, second);
  }
  const missing = args.find((arg) => MISSING_OPERATOR.test(arg));
  if (missing) throw new Unsupported(`the operator ${missing} is`);
  throw new ShellError(`${args.join(" ")}: not a condition`);
}

function* holdsOf(sys: Sys, operator: string, operand: string): Steps<boolean> {
  if (operator === "-n") return operand !== "";
  if (operator === "-z") return operand === "";
  if (operator === "-t") return yield* sys.isatty(Number(toInteger(operand)));
  if (operator in ACCESSES) return (yield* sys.access(operand, ACCESSES[operator])) === 0;
  const type = FILE_TYPES[operator];
  const file = yield* (type === S_IFLNK ? lstat : stat)(sys, operand);
  if (!file) return false;
  return operator === "-e" || (operator === "-s" ? file.size > 0 : typeOf(file) === type);
}

function toInteger(text: string): bigint {
  if (!/^[-+]?\d{1,19}$/.test(text.trim())) throw new ShellError(`"${text}" is not a number`);
  return BigInt(text);
}
