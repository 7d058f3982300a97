// Puts `sys` together. Each topic is a class of methods over `BaseSys`, and `Sys` takes a copy of
// them all. So a topic has no fields and no `#private` methods, which would not be copied.

import { nearestName } from "../nearest_name.ts";
import type { Operation } from "../operation.ts";
import type { Runtime } from "../runtime.ts";
import { BaseSys } from "./base.ts";
import { DescriptorSys } from "./descriptor.ts";
import { FileSys } from "./file.ts";
import { MemorySys } from "./memory.ts";
import { MessageSys } from "./message.ts";
import { MqueueSys } from "./mqueue.ts";
import { PollingSys } from "./polling.ts";
import { ProcessSys } from "./process.ts";
import { SchedulingSys } from "./scheduling.ts";
import { SemaphoreSys } from "./semaphore.ts";
import { SignalSys } from "./signal.ts";
import { SocketSys } from "./socket.ts";
import { TerminalSys } from "./terminal.ts";
import { TimeSys } from "./time.ts";

const TOPICS = [
  MemorySys,
  ProcessSys,
  SignalSys,
  DescriptorSys,
  FileSys,
  TimeSys,
  SemaphoreSys,
  MessageSys,
  MqueueSys,
  SocketSys,
  PollingSys,
  SchedulingSys,
  TerminalSys,
];

/** What `sys` has for its own use. */
const PRIVATE_NAMES = /^(constructor|steps|call|fetch)$|^with|Steps$/;

/** The methods that `Sys` takes from its topics. */
export interface Sys
  extends
    MemorySys,
    ProcessSys,
    SignalSys,
    DescriptorSys,
    FileSys,
    TimeSys,
    SemaphoreSys,
    MessageSys,
    MqueueSys,
    SocketSys,
    PollingSys,
    SchedulingSys,
    TerminalSys {}

/**
 * A script's way to the kernel. Every method is used with `yield*`. A call that fails gives -1 and
 * sets `errno`; an access that fails is a `SIGSEGV`.
 */
export class Sys extends BaseSys {
  /** Writes the text and a newline to descriptor 1. Returns the number of bytes. */
  print(text: unknown = ""): Operation<number> {
    return this.writeAll(1, `${text}\n`);
  }
}

for (const { prototype } of TOPICS) {
  const { constructor: _, ...methods } = Object.getOwnPropertyDescriptors(prototype);
  Object.defineProperties(Sys.prototype, methods);
}

// This is the last place where a name is looked for, so a method that exists never pays for it.
Object.setPrototypeOf(
  BaseSys.prototype,
  new Proxy({}, {
    get(inherited, name, sys: { runtime: Runtime }): unknown {
      if (typeof name === "string" && !(name in inherited) && Object.hasOwn(sys, "runtime")) {
        sys.runtime.missed = { name, at: new Error() };
      }
      return Reflect.get(inherited, name, sys);
    },
  }),
);

/** What to say to a script that has called a method that `sys` lacks. */
export function noSuchMethod(name: string, isSyscall: boolean): string {
  const names = [Sys, BaseSys].flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
  const nearest = nearestName(name, names.filter((name) => !PRIVATE_NAMES.test(name)));
  const raw = isSyscall ? `, and sys.syscall("${name}", …) makes the raw call` : "";
  return `sys.${name} does not exist; the nearest is sys.${nearest}${raw}`;
}
