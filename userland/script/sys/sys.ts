// Puts `sys` together. Each topic is a class of methods over `BaseSys`, and `Sys` takes a copy of
// them all. So a topic has no fields and no `#private` methods, which would not be copied.

import type { Operation } from "../operation.ts";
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
