// kill: sends a signal to processes, or with a negative id to a process group.

import { type Script, SIGIO, signalName, SIGRTMAX, SIGSYS } from "kernlet";
import { BadUsage } from "../kit/flags.ts";
import { quoteText } from "../kit/quote.ts";
import { Fatal, type Manual, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "kill",
  usage: "[-SIGNAL | -s SIGNAL] PID... | -l [SIGNAL]",
  flags: {
    "-s, --signal SIGNAL": "send this signal, by name or number, in place of TERM",
    "-l, --list": "list the signals, or turn a number into a name and back",
  },
  normalize,
};
/** The names of the ordinary signals, from 1 up. */
const NAMES = Array.from(
  { length: SIGSYS },
  (_, index) => index + 1 === SIGIO ? "POLL" : signalName(index + 1).slice("SIG".length),
);
/** The C library keeps the kernel's first two real-time signals for itself. */
const RTMIN = 34;
/** A shell's `$?` is this much more than the signal that killed a command. */
const KILLED = 128;

const kill: Script = utility(MANUAL, function* (tool, flags) {
  const { operands } = flags;
  if (flags.has("l")) {
    const all = [NAMES.slice(0, 16).join(" "), NAMES.slice(16).join(" ")];
    return yield* tool.print(...operands.length > 0 ? operands.map(translate) : all);
  }
  const name = flags.value("s") ?? "TERM";
  const signal = numberOf(name) ?? unknown(name);
  if (operands.length === 0) throw new BadUsage("no process ID specified");
  for (const operand of operands) {
    const pid = /^[-+]?\d+$/.test(operand) ? Number(operand) : NaN;
    if (pid !== (pid | 0)) throw new Fatal(`failed to parse argument: ${quoteText(operand)}`);
    if ((yield* tool.sys.kill(pid, signal)) < 0) yield* tool.perror(`(${operand})`);
  }
});
export default kill;

/** A first `-9` or `-KILL` means `-s KILL`. After the signal, `-12` is a process group. */
function normalize(args: string[]): string[] {
  const first = args[0]?.match(/^-(.+)/s)?.[1] ?? "";
  const isSignal = /^[\dA-Z]/.test(first) || numberOf(first) !== undefined;
  const words = isSignal ? ["-s", first, ...args.slice(1)] : args;
  const group = words.findIndex((word) => /^-\d|^--$/.test(word));
  return group < 0 || words[group] === "--" ? words : words.toSpliced(group, 0, "--");
}

function numberOf(text: string): number | undefined {
  const name = text.toUpperCase().replace(/^SIG/, "");
  const [, base, offset = 0] = name.match(/^RT(MIN|MAX)([-+]\d+)?$/) ?? [];
  const number = base
    ? (base === "MIN" ? RTMIN : SIGRTMAX) + Number(offset)
    : /^\d+$/.test(name)
    ? Number(name)
    : NAMES.indexOf(name === "IO" ? "POLL" : name) + 1 || NaN;
  return number >= 0 && number <= SIGRTMAX ? number : undefined;
}

function translate(text: string): string {
  if (!/^\d+$/.test(text)) return String(numberOf(text) ?? unknown(text));
  return NAMES[Number(text) - (Number(text) > KILLED ? KILLED : 0) - 1] ?? unknown(text);
}

function unknown(name: string): never {
  throw new Fatal(`unknown signal name ${name}`);
}
