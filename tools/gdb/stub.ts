// Answers gdb's packets while the machine stands still: those for registers, memory and breakpoints.

import { hex } from "../../abi/names.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { printable } from "../../kernel/report/text.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import { Registers } from "../../userland/riscv/registers.ts";
import type { Debuggee } from "./control/debuggee.ts";
import type { Motion } from "./control/triggers.ts";
import type { WatchKind } from "./control/watchpoints.ts";
import { type Edit, memoryEdit, registerEdit } from "./edits.ts";
import type { Journey, Timeline } from "./history/timeline.ts";
import { hartOf, livingThread, readMemory } from "./machine_view.ts";
import { monitor } from "./monitor.ts";
import { PACKET_SIZE } from "./protocol/connection.ts";
import {
  formatBytes,
  parseBytes,
  parseNumber,
  parseNumbers,
  parseText,
  parseThread,
  Refusal,
} from "./protocol/fields.ts";
import { formatStop, parseMotion } from "./protocol/motions.ts";
import { readRegister, REGISTER_COUNT } from "./protocol/registers.ts";
import { type FirstProgram, Queries } from "./queries.ts";

/** By the digit of a `Z` packet. */
const WATCH_KINDS: Readonly<Record<number, WatchKind>> = { 2: "watch", 3: "rwatch", 4: "awatch" };
const MAX_WATCHED = 2 ** 16;

/** What a stub needs beside the machine. */
export interface StubOptions {
  readonly executable: FirstProgram;
  /** Whether the run follows a recording, and so must not be changed. */
  readonly isReplay: boolean;
  readonly shortenPath: (file: string) => string;
}

/** The side of the protocol that is not about running. */
export class Stub {
  /** The thread that gdb looks at, and the one that it has said is to run alone. */
  #selected: number;
  #alone: number | undefined;
  /**
   * Neither a step backwards nor `monitor` says which thread is meant. For the first it is the one that gdb
   * has last read; for the second, the one that has stopped or that gdb has last found to be alive.
   */
  #mentioned: number;
  #chosen: number;
  readonly #queries: Queries;

  /** @param print Writes on gdb's console. */
  constructor(
    private readonly timeline: Timeline,
    private readonly debuggee: Debuggee,
    private readonly options: StubOptions,
    private readonly print: (text: string) => void,
  ) {
    this.#selected = this.#mentioned = this.#chosen = debuggee.stop.tid;
    this.#queries = new Queries(timeline, debuggee, options.executable);
  }

  /** The reply that says why the machine stands still. It selects the thread that it names. */
  tellStop(): string {
    this.#selected = this.#mentioned = this.#chosen = this.debuggee.stop.tid;
    return formatStop(this.debuggee.stop, this.#queries.programPath);
  }

  /** What a packet asks for, if it is one that resumes the machine. */
  motionIn(packet: string): Motion | undefined {
    return parseMotion(packet, this.#mentioned, this.#alone);
  }

  /** The reply to a packet: empty for one that is not known. Throws `Refusal`. */
  *answer(packet: string): Journey<string> {
    const [, name, fields] = /^([qQv][A-Za-z]*\??|.?)(.*)$/s.exec(packet)!;
    switch (name) {
      case "?":
        return this.tellStop();
      case "g":
        return [...Array(REGISTER_COUNT).keys()].map((number) => this.#register(number)).join("");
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
        this.#mentioned = this.#chosen = this.#living(parseNumber(fields)).tid;
        return "OK";
      case "qRcmd":
        return yield* this.#monitor(parseText(fields.slice(1)));
      case "QPassSignals":
        this.debuggee.triggers.passedSignals = new Set(
          fields.slice(1).split(";").filter(Boolean).map(parseNumber),
        );
        return "OK";
      default:
        return this.#queries.answer(name, fields, this.#selected);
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

  #select(purpose: string, tid: number | undefined): string {
    if (purpose === "c") this.#alone = tid;
    else if (tid !== undefined) this.#living(this.#selected = this.#mentioned = tid);
    return "OK";
  }

  #register(number: number): string {
    if (number >= REGISTER_COUNT) throw new Refusal();
    const { stop, navigator } = this.debuggee;
    navigator.unheard.forget(this.#selected);
    const registers = new Registers();
    // Those of a script are all zero.
    registers.copyFrom(hartOf(this.#thread)?.registers ?? registers);
    // gdb waits for a thread to get past its call, even one that does not return.
    if (stop.kind === "thread end" && stop.tid === this.#selected) registers.pc += 4;
    return formatBytes(readRegister(registers, number));
  }

  #memory(fields: string): string {
    const [address, length] = parseNumbers(fields, 2);
    const bytes = this.debuggee.watchTeller.read(this.#selected, address, length) ??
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
    this.debuggee.navigator.unheard.clear();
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
    const { programs, triggers: { watchpoints } } = this.debuggee;
    const lines = monitor(line, {
      thread: this.#living(this.#chosen),
      programs,
      watchpoints,
      shortenPath: this.options.shortenPath,
    });
    this.print(lines.map((text) => `${printable(text)}\n`).join(""));
    return "OK";
  }
}
