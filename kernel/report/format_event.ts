import { errnoName, hex, signalName } from "../../abi/names.ts";
import { SI_KERNEL } from "../../abi/sigaction.ts";
import { WEXITSTATUS, WIFEXITED, WTERMSIG } from "../../abi/wait.ts";
import type { KernelEvent } from "./events.ts";
import { codeName, printable } from "./text.ts";

/** An event as one line in the manner of `strace -f`, without the newline. */
export function formatEvent(event: KernelEvent): string {
  return printable(`[pid ${event.pid}] ${describeEvent(event)}`);
}

/** What happened, without who it happened to. */
export function describeEvent(event: KernelEvent): string {
  switch (event.kind) {
    case "syscall":
      return `${event.name}(${event.args.join(", ")}) = ${formatResult(event)}${
        event.injected ? " (INJECTED)" : ""
      }`;
    case "blocked":
      return `${event.name}(${event.args.join(", ")}) <waits for ${event.waitsFor}>`;
    case "page-fault":
      return `page fault: ${event.access} at ${
        hex(event.address)
      }, ${event.cause}: ${event.resolution}`;
    case "eviction":
      return `evicts ${event.page} from frame ${event.frame}: ${
        event.wasWritten ? "written to" : "clean, and still in"
      } slot ${event.slot}`;
    case "swap-in":
      return `swaps in ${event.page}: from slot ${event.slot} to frame ${event.frame}`;
    case "signal": {
      const { signo, code, addr, pid, timerId, overrun, value } = event.info;
      const source = code === SI_KERNEL
        ? ""
        : timerId !== undefined
        ? `, si_timerid=${timerId}, si_overrun=${overrun ?? 0}`
        : pid === 0
        ? `, si_addr=${hex(addr)}`
        : `, si_pid=${pid}`;
      const sent = value === undefined ? "" : `, si_int=${BigInt.asIntN(32, BigInt(value))}`;
      return `--- ${signalName(signo)} {si_code=${codeName(signo, code)}${source}${sent}} ---`;
    }
    case "access": {
      const { access, value = `${event.size} bytes`, place } = event;
      if (access === "update") return `atomically updates ${place}, leaving ${value}`;
      return access === "load" ? `loads ${value} from ${place}` : `stores ${value} to ${place}`;
    }
    case "injection":
      return `*** injected: ${event.what} ***`;
    case "switch":
      return "<runs>";
    case "exit":
      return WIFEXITED(event.waitStatus)
        ? `+++ exited with ${WEXITSTATUS(event.waitStatus)} +++`
        : `+++ killed by ${signalName(WTERMSIG(event.waitStatus))} +++`;
  }
}

function formatResult({ result, returnsAddress }: KernelEvent & { kind: "syscall" }): string {
  if (result === "no return") return "?";
  if (result === "interrupted") return "? (interrupted by a signal)";
  if (result < 0) return `-1 ${errnoName(-result)}`;
  return returnsAddress ? hex(result) : String(result);
}
