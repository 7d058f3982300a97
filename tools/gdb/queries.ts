// Answers the packets with which gdb learns what it is debugging. None changes anything.

import { fromOsString } from "../../abi/os_string.ts";
import { encodeSignalInfo } from "../../kernel/signals/signal_info.ts";
import { TP } from "../../userland/riscv/registers.ts";
import type { Debuggee } from "./control/debuggee.ts";
import type { Timeline } from "./history/timeline.ts";
import { hartOf, livingThread, livingThreads, readWord } from "./machine_view.ts";
import { asText, PACKET_SIZE } from "./protocol/connection.ts";
import { parseNumbers, Refusal } from "./protocol/fields.ts";
import { elfFileAt, FileServer } from "./protocol/file_server.ts";
import { TARGET_DESCRIPTION } from "./protocol/registers.ts";
import { threadList } from "./thread_list.ts";

const FEATURES = [
  `PacketSize=${PACKET_SIZE.toString(16)}`,
  ...["features", "threads", "exec-file", "auxv", "siginfo"].map((name) => `qXfer:${name}:read+`),
  "QStartNoAckMode+;QPassSignals+;ReverseContinue+;ReverseStep+;exec-events+",
].join(";");

/** The program that the machine starts with. */
export interface FirstProgram {
  readonly bytes: Uint8Array;
  /** Its path on the host, if gdb may have been given it there. gdb asks before it uses another. */
  readonly hostPath?: string;
}

/** The answers for one session. */
export class Queries {
  readonly #files: FileServer;
  readonly #firstPath: string;

  constructor(
    private readonly timeline: Timeline,
    private readonly debuggee: Debuggee,
    private readonly first: FirstProgram,
  ) {
    this.#firstPath = debuggee.programs.current.path;
    this.#files = new FileServer((path) =>
      path === first.hostPath ? first.bytes : elfFileAt(timeline.kernel, path)
    );
  }

  /** The path by which gdb is to know its executable. */
  get programPath(): string {
    const { path } = this.debuggee.programs.current;
    return path === this.#firstPath && this.first.hostPath || path;
  }

  /** The reply to a packet, while a thread is selected; empty for one that is not known. */
  answer(name: string, fields: string, selected: number): string {
    switch (name) {
      case "qXfer":
        return this.#transfer(fields, selected);
      case "vFile": {
        const [, operation, rest = ""] = fields.split(":");
        return this.#files.answer(operation, rest);
      }
      case "qGetTLSAddr":
        return this.#threadLocal(fields.slice(1));
      case "qSupported":
        return FEATURES;
      case "vCont?":
        return "vCont;c;C;s;S";
      case "qC":
        return `QC${this.debuggee.stop.tid.toString(16)}`;
      case "qfThreadInfo":
        return `m${livingThreads(this.timeline.kernel).map(({ tid }) => tid.toString(16))}`;
      case "qsThreadInfo":
        return "l";
      case "qAttached":
        return "0";
      case "qSymbol":
      case "QStartNoAckMode":
        return "OK";
      default:
        return "";
    }
  }

  /** `qXfer:OBJECT:read:ANNEX:OFFSET,LENGTH` reads part of something that may be too long for a packet. */
  #transfer(fields: string, selected: number): string {
    const [, object, operation, annex, range = ""] = fields.split(":");
    const bytes = operation === "read" ? this.#object(object, annex, selected) : undefined;
    if (!bytes) return "";
    const [offset, length] = parseNumbers(range, 2);
    const end = offset + Math.min(length, PACKET_SIZE);
    return (end < bytes.length ? "m" : "l") + asText(bytes.subarray(offset, end));
  }

  #object(name: string, annex: string, selected: number): Uint8Array | undefined {
    const { timeline: { kernel, here }, debuggee: { programs } } = this;
    switch (name) {
      case "features":
        if (annex !== "target.xml") throw new Refusal();
        return fromOsString(TARGET_DESCRIPTION);
      case "threads":
        return fromOsString(threadList(kernel, programs));
      case "exec-file":
        return fromOsString(this.programPath);
      case "auxv":
        return programs.current.auxiliaryVector;
      case "siginfo":
        if (!here.signal || here.thread.tid !== selected) throw new Refusal();
        return encodeSignalInfo(here.signal);
    }
  }

  /** Only the executable's thread-local variables have a fixed place: from the thread pointer up. */
  #threadLocal(fields: string): string {
    const [tid, offset, linkMap] = parseNumbers(fields, 3);
    const hart = hartOf(livingThread(this.timeline.kernel, tid));
    // A link map starts with what is added to its file's addresses.
    if (!hart || (linkMap !== 0 && readWord(hart.space, linkMap) !== hart.code.program.bias)) {
      throw new Refusal();
    }
    return (Number(hart.registers.x[TP]) + offset).toString(16);
  }
}
