// A set of calls, as `strace -e` spells one:
//
//   read,63,%ipc,/^shm,?fork      !%memory,futex

import type { Names } from "../../abi/names.ts";
import { SYSCALL_CLASSES } from "../../abi/syscall_classes.ts";
import { UsageError } from "../usage_error.ts";

/** The classes that strace also knows without their `%`. */
const OLD_SPELLINGS = ["file", "desc", "ipc", "memory", "process", "signal", "network"];

/** One call of a set. */
export interface CallInSet {
  name: string;
  /** Whether it was given by its own name or number, and not just swept in with others. */
  isNamed: boolean;
}

/**
 * The calls that a list stands for, each once. Throws `UsageError` for an item that means nothing.
 *
 * @param items Each is a name, a number, `all`, `none`, a `%class` or a `/regex`. After a `?` it
 * may be unknown, and it may end in `@64`, the only word size here. A `!` before the first gives
 * all the calls that the list does not.
 * @param numbers The machine's syscall numbers.
 */
export function callsIn(items: readonly string[], numbers: Names): CallInSet[] {
  const negations = items[0]?.match(/^!+/)?.[0].length ?? 0;
  const found = new Map<string, boolean>();
  for (const item of negations ? items.with(0, items[0].slice(negations)) : items) {
    // strace lets a list have a comma too many.
    if (item === "" && items.length > 1) continue;
    const word = item.replace(/^\?+|@64$/g, "");
    const one = oneCall(word, numbers);
    const names = one === undefined ? severalCalls(word, numbers) : [one];
    if (!names && !item.startsWith("?")) throw new UsageError(whyUnknown(word));
    for (const name of names ?? []) found.set(name, name === one || found.get(name) === true);
  }
  return negations % 2 === 1
    ? Object.keys(numbers).flatMap((name) => found.has(name) ? [] : { name, isNamed: false })
    : Array.from(found, ([name, isNamed]) => ({ name, isNamed }));
}

function oneCall(word: string, numbers: Names): string | undefined {
  if (Object.hasOwn(numbers, word)) return word;
  if (/^\d+$/.test(word)) return Object.keys(numbers).find((name) => numbers[name] === +word);
}

function severalCalls(word: string, numbers: Names): readonly string[] | undefined {
  if (word === "all") return Object.keys(numbers);
  if (word === "none") return [];
  if (word.startsWith("/")) return callsMatching(word.slice(1), numbers);
  if (OLD_SPELLINGS.includes(word)) return SYSCALL_CLASSES[word];
  const name = word === "%net" ? "network" : word.slice(1);
  if (word.startsWith("%") && Object.hasOwn(SYSCALL_CLASSES, name)) return SYSCALL_CLASSES[name];
}

function callsMatching(source: string, numbers: Names): string[] | undefined {
  let regex: RegExp;
  try {
    regex = new RegExp(source);
  } catch (error) {
    const why = (error as Error).message.split(": ").at(-1)!;
    throw new UsageError(`bad regular expression "${source}": ${why.toLowerCase()}`);
  }
  const names = Object.keys(numbers).filter((name) => regex.test(name));
  return names.length > 0 ? names : undefined;
}

function whyUnknown(word: string): string {
  if (word.startsWith("/")) return `no syscall's name matches "${word.slice(1)}"`;
  if (word.startsWith("!")) return `in "${word}", a ! may only stand at the start of the list`;
  if (word.startsWith("%")) {
    const classes = Object.keys(SYSCALL_CLASSES).map((name) => `%${name}`).join(", ");
    return `unknown class "${word}"; the classes are ${classes}`;
  }
  if (/^\d+$/.test(word)) return `no syscall has the number ${word} on riscv64`;
  return `unknown syscall "${word}"; use its name on riscv64, where fork is clone`;
}
