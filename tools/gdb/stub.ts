// Answers gdb's packets while the machine stands still.

import { hex } from "../../abi/names.ts";
import { fromOsString } from "../../abi/os_string.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { printable } from "../../kernel/report/text.ts";
import { encodeSignalInfo } from "../../kernel/signals/signal_info.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import { Registers, TP } from "../../userland/riscv/registers.ts";
import type { Debuggee } from "./control/debuggee.ts";
import type { Programs } from "./control/programs.ts";
import type { Motion } from "./control/triggers.ts";
import type { WatchKind } from "./control/watchpoints.ts";
import { type Edit, memoryEdit, registerEdit } from "./edits.ts";
import type { Journey, Timeline } from "./history/timeline.ts";
import { hartOf, livingThread, livingThreads, readMemory, readWord } from "./machine_view.ts";
import { monitor } from "./monitor.ts";
import { asText, PACKET_SIZE } from "./protocol/connection.ts";
import {
  formatBytes,
  parseBytes,
  parseNumber,
  parseNumbers,
  parseText,
  parseThread,
  Refusal,
} from "./protocol/fields.ts";
import { elfFileAt, FileServer } from "./protocol/file_server.ts";
import { formatStop, parseMotion } from "./protocol/motions.ts";
import { readRegister, REGISTER_COUNT, TARGET_DESCRIPTION } from "./protocol/registers.ts";
import { threadList } from "./thread_list.ts";

const FEATURES = [
  `PacketSize=${PACKET_SIZE.toString(16)}`,
  ...["features", "threads", "exec-file", "auxv", "siginfo"].map((name) => `qXfer:${name}:read+`),
  ...["QStartNoAckMode", "QPassSignals", "ReverseContinue", "ReverseStep", "exec-events"].map((
    name,
  ) => `${name}+`),
].join(";");
/** By the digit of a `Z` packet. */
const WATCH_KINDS: Readonly<Record<number, WatchKind>> = { 2: "watch", 3: "rwatch", 4: "awatch" };
const MAX_WATCHED = 2 ** 16;
const NO_REGISTERS = new Registers();

/** What a stub needs beside the machine. */
export interface StubOptions {
  /** The first program, and its path on the host if gdb may have been given it there. */
  readonly executable: { readonly bytes: Uint8Array; readonly hostPath?: string };
  /** Whether the run follows a recording, and so must not be changed. */
  readonly isReplay: boolean;
}

/** The side of the protocol that is not about running. */
export class Stub {
  /** The thread that gdb looks at, and the one that it has said is to run alone. */
  #selected: number;
  #alone: number | undefined;
  /** The thread that it has last asked about. A packet that runs backwards does not say which is to step. */
  #mentioned: number;
  readonly #files: FileServer;
  readonly #firstPath: string;

  /** @param print Writes on gdb's console. */
  constructor(
    private readonly timeline: Timeline,
    private readonly debuggee: Debuggee,
    private readonly programs: Programs,
    private readonly options: StubOptions,
    private readonly print: (text: string) => void,
  ) {
    const { bytes, hostPath } = options.executable;
    this.#selected = this.#mentioned = debuggee.stop.tid;
    this.#firstPath = programs.current.path;
    this.#files = new FileServer((path) =>
      path === hostPath ? bytes : elfFileAt(timeline.kernel, path)
    );
  }

  /** The reply that says why the machine stands still. It selects the thread that it names. */
  tellStop(): string {
    this.#selected = this.#mentioned = this.debuggee.stop.tid;
    return formatStop(this.debuggee.stop, this.#programPath);
  }

  /** What a packet asks for, if it is one that resumes the machine. */
  motionIn(packet: string): Motion | undefined {
    return parseMotion(packet, this.#mentioned, this.#alone);
  }

  /** The reply to a packet: empty for one that is not known. Throws `Refusal` or `Disconnected`. */
  *answer(packet: string): Journey<string> {
    const [, name, fields] = /^([qQv][A-Za-z]*\??|.?)(.*)$/s.exec(packet)!;
    switch (name) {
      case "?":
        return this.tellStop();
      case "g":
        return Array.from({ length: REGISTER_COUNT }, (_, number) => this.#register(number)).join(
          "",
        );
      case "p":
        return this.#register(parseNumber(fields));
      case "P": {
        const [number, value] = fields.split("=");
        return yield* this.#edit(
          registerEdit(this.#thread, parseNumber(number), parseBytes(value), this.timeline.here),
        );
      }
      case "m":
        return this.#memory(fields);
      case "M": {
        const [range, data] = fields.split(":");
        const [[address, length], bytes] = [parseNumbers(range, 2), parseBytes(data)];
        if (bytes.length !== length) throw new Refusal();
        return yield* this.#edit(memoryEdit(this.#thread, address, bytes));
      }
      case "Z":
      case "z":
        return this.#setTrigger(name === "Z", fields);
      case "H":
        return this.#select(fields[0], parseThread(fields.slice(1)));
      case "T":
        this.#mentioned = this.#living(parseNumber(fields)).tid;
        return "OK";
      case "qRcmd":
        return yield* this.#monitor(parseText(fields.slice(1)));
      case "qXfer":
        return this.#transfer(fields);
      case "vFile": {
        const [, operation, rest = ""] = fields.split(":");
        return this.#files.answer(operation, rest);
      }
      case "qGetTLSAddr":
        return this.#threadLocal(fields.slice(1));
      case "QPassSignals":
        this.debuggee.triggers.passedSignals = new Set(
          fields.slice(1).split(";").filter(Boolean).map(parseNumber),
        );
        return "OK";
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
        return "OK";
      default:
        return "";
    }
  }

  get #thread(): Thread {
    return this.#living(this.#mentioned = this.#selected);
  }

  #living(tid: number): Thread {
    const thread = livingThread(this.timeline.kernel, tid);
    if (!thread) throw new Refusal();
    return thread;
  }

  get #programPath(): string {
    const { path } = this.programs.current;
    return path === this.#firstPath && this.options.executable.hostPath || path;
  }

  #select(purpose: string, tid: number | undefined): string {
    if (purpose === "c") this.#alone = tid;
    else if (tid !== undefined) this.#living(this.#selected = this.#mentioned = tid);
    return "OK";
  }

  #register(number: number): string {
    if (number >= REGISTER_COUNT) throw new Refusal();
    const { stop } = this.debuggee;
    const registers = new Registers();
    registers.copyFrom(hartOf(this.#thread)?.registers ?? NO_REGISTERS);
    // gdb waits for a thread to get past its call, even one that does not return.
    if (stop.kind === "thread end" && stop.tid === this.#selected) registers.pc += 4;
    return formatBytes(readRegister(registers, number));
  }

  #memory(fields: string): string {
    const [address, length] = parseNumbers(fields, 2);
    const bytes = this.debuggee.watchedBytes(this.#selected, address, length) ??
      readMemory(this.#thread.space, address, Math.min(length, PACKET_SIZE / 2));
    if (bytes.length === 0) throw new Refusal();
    return formatBytes(bytes);
  }

  *#edit(edit: Edit): Journey<string> {
    if (this.options.isReplay) {
      throw new Refusal(
        "a replay cannot be changed, since it would no longer follow its recording",
      );
    }
    if (this.timeline.here.report) throw new Refusal("the run is over; go back first");
    this.debuggee.navigator.forgetUnheard();
    let error = 0;
    yield* this.timeline.edit((kernel) => error = edit(kernel));
    if (error) {
      throw new Refusal("the write has failed, perhaps in part, as a program's would have");
    }
    return "OK";
  }

  #setTrigger(inserts: boolean, fields: string): string {
    const [type, address, length] = parseNumbers(fields, 3);
    const { breakpoints, watchpoints } = this.debuggee.triggers;
    const kind = WATCH_KINDS[type];
    if (type < 2) breakpoints[inserts ? "add" : "delete"](address);
    else if (!kind) return "";
    else if (!inserts) watchpoints.remove(kind, address, length);
    else if (length > MAX_WATCHED) {
      throw new Refusal(`a watchpoint covers at most ${MAX_WATCHED} bytes`);
    } else if (!isUserAddress(address)) throw new Refusal(`${hex(address)} is not a user address`);
    else watchpoints.insert(kind, address, length, this.#thread);
    return "OK";
  }

  *#monitor(line: string): Journey<string> {
    yield* this.timeline.settle();
    const { programs, debuggee: { triggers: { watchpoints } } } = this;
    const lines = monitor(line, { thread: this.#thread, programs, watchpoints });
    this.print(lines.map((text) => `${printable(text)}\n`).join(""));
    return "OK";
  }

  /** `qXfer:OBJECT:read:ANNEX:OFFSET,LENGTH` reads part of something that may be too long for a packet. */
  #transfer(fields: string): string {
    const [, object, operation, annex, range = ""] = fields.split(":");
    const bytes = operation === "read" ? this.#object(object, annex) : undefined;
    if (!bytes) return "";
    const [offset, length] = parseNumbers(range, 2);
    const end = offset + Math.min(length, PACKET_SIZE);
    return (end < bytes.length ? "m" : "l") + asText(bytes.subarray(offset, end));
  }

  #object(name: string, annex: string): Uint8Array | undefined {
    const { timeline: { kernel, here }, programs } = this;
    switch (name) {
      case "features":
        if (annex !== "target.xml") throw new Refusal();
        return fromOsString(TARGET_DESCRIPTION);
      case "threads":
        return fromOsString(threadList(kernel, programs));
      case "exec-file":
        return fromOsString(this.#programPath);
      case "auxv":
        return programs.current.auxiliaryVector;
      case "siginfo":
        if (!here.signal || here.thread.tid !== this.#selected) throw new Refusal();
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
