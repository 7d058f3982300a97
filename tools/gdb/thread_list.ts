// What `info threads` shows: every thread of every process.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { escapeXml, printable } from "../../kernel/report/text.ts";
import type { Programs } from "./control/programs.ts";
import { hartOf, livingThreads } from "./machine_view.ts";

/** The list, as the XML that gdb reads. */
export function threadList(kernel: Kernel, programs: Programs): string {
  const threads = livingThreads(kernel).map((thread) =>
    `<thread id="${thread.tid.toString(16)}" name="${escape(thread.name)}">${
      escape(describeThread(thread, programs))
    }</thread>`
  );
  return `<?xml version="1.0"?><threads>${threads.join("")}</threads>`;
}

/** A thread's process and state, in words. */
function describeThread(thread: Thread, programs: Programs): string {
  const { pid, state, wait, kernel } = thread;
  const doing = wait
    ? `waits for ${wait.reason}`
    : state === "stopped"
    ? "stopped"
    : thread === kernel.running
    ? "running"
    : "ready";
  const kind = !hartOf(thread) ? ", a script" : programs.isKnown(thread) ? "" : ", another program";
  return `pid ${pid}${kind}, ${doing}`;
}

function escape(text: string): string {
  return escapeXml(printable(text));
}
