// The packets that resume the machine, and the reply that says why it has stopped again.

import { SIGINT, SIGTRAP } from "../../../abi/signals.ts";
import type { Motion, Stop } from "../control/triggers.ts";
import { formatByte, formatBytes, parseNumber, parseThread, Refusal } from "./fields.ts";
import { gdbSignal } from "./signal_numbers.ts";

/**
 * What a packet asks for, if it is one that resumes.
 *
 * @param selected The thread that gdb has selected.
 * @param alone The thread that gdb has said is to run alone, for packets that cannot say.
 */
export function parseMotion(
  packet: string,
  selected: number,
  alone: number | undefined,
): Motion | undefined {
  if (packet.startsWith("vCont;")) {
    const actions = packet.split(";").slice(1).map((text) => {
      const [action, thread] = text.split(":");
      return { ...parseAction(action), tid: parseThread(thread) };
    });
    const { steps, signal, tid = selected } = actions.find(({ steps }) => steps) ?? actions[0];
    const isAlone = actions.length === 1 && actions[0].tid !== undefined;
    return { isBackward: false, tid, steps, signal, isAlone };
  }
  const [, back, action] = /^(b(?=[cs]$))?([cs].*|[CS].*)/s.exec(packet) ?? [];
  if (!action) return undefined;
  return {
    isBackward: !!back,
    tid: alone ?? selected,
    isAlone: alone !== undefined,
    ...parseAction(action),
  };
}

function parseAction(text: string): Pick<Motion, "steps" | "signal"> {
  if (!/^([cs]|[CS]..)$/.test(text)) throw new Refusal();
  return { steps: /^s/i.test(text), signal: text.length > 1 ? parseNumber(text.slice(1)) : 0 };
}

/** The reply for a stop. `program` is the path by which gdb is to know the executable. */
export function formatStop(stop: Stop, program: string): string {
  const reply = (signal: number, reason: string = ""): string =>
    `T${formatByte(gdbSignal(signal))}${reason}thread:${stop.tid.toString(16)};`;
  switch (stop.kind) {
    case "signal":
      return reply(stop.info.signo);
    case "interrupt":
      return reply(SIGINT);
    case "watch":
      return reply(SIGTRAP, `${stop.watchpoint.kind}:${stop.watchpoint.address.toString(16)};`);
    case "exec":
      return reply(SIGTRAP, `exec:${formatBytes(program)};`);
    case "start":
      return reply(SIGTRAP, "replaylog:begin;");
    case "end":
      return reply(0);
    default:
      return reply(SIGTRAP);
  }
}
