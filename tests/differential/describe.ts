// Prints sequences and answers for a person, with flags, errors and addresses by name.

import * as k from "kernlet";
import { ARENA, CALLS, OWN_BUFFER, PICKED, type Sequence, type Step } from "./sequence.ts";

type Constant = keyof typeof k;

const COMMANDS: Constant[] = [
  "IPC_RMID",
  "IPC_SET",
  "IPC_STAT",
  "IPC_INFO",
  "SHM_LOCK",
  "SHM_UNLOCK",
  "SHM_STAT",
  "SHM_INFO",
  "SHM_STAT_ANY",
];

const FORMATS: Record<string, (value: number) => string> = {
  address,
  buffer: (value) => value === OWN_BUFFER ? "&buffer" : address(value),
  command: (value) => COMMANDS.find((name) => k[name] === value) ?? `${value}`,
  size: hex,
  value: hex,
  mode: flags(),
  getFlags: flags("IPC_CREAT", "IPC_EXCL", "SHM_NORESERVE"),
  attachFlags: flags("SHM_RDONLY", "SHM_RND", "SHM_REMAP", "SHM_EXEC"),
  protection: flags("PROT_READ", "PROT_WRITE", "PROT_EXEC", "PROT_GROWSDOWN", "PROT_GROWSUP"),
  mapFlags: flags(
    "MAP_SHARED",
    "MAP_PRIVATE",
    "MAP_ANONYMOUS",
    "MAP_FIXED",
    "MAP_FIXED_NOREPLACE",
    "MAP_POPULATE",
    "MAP_LOCKED",
    "MAP_GROWSDOWN",
  ),
  remapFlags: flags("MREMAP_MAYMOVE", "MREMAP_FIXED", "MREMAP_DONTUNMAP"),
  lockFlags: flags("MCL_CURRENT", "MCL_FUTURE", "MCL_ONFAULT"),
  advice: named("MADV_"),
  resource: named("RLIMIT_"),
};

/** The kind of an answer: `ok`, or the name of its error or fault. */
export function outcomeOf(answer: string): string {
  const [kind, number] = answer.split(" ");
  if (kind === "errno") return k.errnoName(Number(number));
  if (kind === "bus") return "SIGBUS";
  if (kind === "fault") return Number(number) === k.SEGV_MAPERR ? "SEGV_MAPERR" : "SEGV_ACCERR";
  return "ok";
}

/** One line a step with Linux's answer, and below it kernlet's wherever that differs. */
export function describe(sequence: Sequence, linux: string[], kernlet: string[]): string {
  const lines = [
    `as ${sequence.root ? "root" : "a user"}, limits ${Deno.inspect(sequence.limits)}`,
  ];
  let index = 0;
  const list = (steps: Step[], indent: string): void => {
    for (const step of steps) {
      if (step.child) {
        lines.push(`${indent}fork {`);
        list(step.child, `${indent}  `);
      }
      lines.push(`${indent}${step.child ? "}" : call(step)} ${reply(step, linux[index])}`);
      if (kernlet[index] !== linux[index]) {
        lines.push(`${indent}  ^ but kernlet: ${reply(step, kernlet[index])}`);
      }
      index++;
    }
  };
  list(sequence.steps, "");
  return [...lines, ...kernlet.slice(index)].join("\n");
}

function call({ call, args }: Step): string {
  const shown = args.map((value, index) => (FORMATS[CALLS[call][index]] ?? String)(value));
  return `${call}(${shown.join(", ")})`;
}

function reply({ call }: Step, answer = "no answer"): string {
  const [kind, first, second] = answer.split(" ");
  if (kind === "errno") return `= -1 ${outcomeOf(answer)}`;
  if (kind === "fault" || kind === "bus") {
    return `${outcomeOf(answer)} at ${address(Number(second))}`;
  }
  const mapped = kind === "=" && ["shmat", "mmap", "mmap_file", "mremap"].includes(call);
  return mapped ? `= ${address(Number(first))}` : answer;
}

function address(value: number): string {
  if (value >= ARENA) return `arena+${hex(value - ARENA)}`;
  return value >= PICKED ? `picked+${hex(value - PICKED)}` : hex(value);
}

function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

/** Names a value by the constants that start with `prefix`. */
function named(prefix: string): (value: number) => string {
  return (value) =>
    Object.keys(k).find((name) => name.startsWith(prefix) && k[name] === value) ?? `${value}`;
}

/** Names the bits that it can, and gives the rest in octal. */
function flags(...names: Constant[]): (value: number) => string {
  return (value) => {
    const present = names.filter((name) => value & Number(k[name]));
    const rest = present.reduce((bits, name) => bits & ~Number(k[name]), value);
    return [...present, ...rest ? [`0${rest.toString(8)}`] : []].join("|") || "0";
  };
}
