// One session with gdb, from its first packet to the end of the run.

import { explain } from "../../kernel/report/explain.ts";
import { formatEvent } from "../../kernel/report/format_event.ts";
import type { KernelReport, Report } from "../../kernel/report/report.ts";
import { printable } from "../../kernel/report/text.ts";
import type { MachineOptions } from "../../machine/options.ts";
import type { Steering } from "../../machine/runner.ts";
import { Debuggee } from "./control/debuggee.ts";
import { Programs } from "./control/programs.ts";
import type { Motion } from "./control/triggers.ts";
import { type Journey, Timeline } from "./history/timeline.ts";
import { type Connection, Disconnected, PACKET_SIZE } from "./protocol/connection.ts";
import { formatByte, formatBytes, Refusal } from "./protocol/fields.ts";
import { gdbSignal } from "./protocol/signal_numbers.ts";
import { Stub, type StubOptions } from "./stub.ts";

/** Milliseconds between two looks for Ctrl-C. */
const POLL_PERIOD = 20;

/** What is debugged, and how. */
export interface SessionOptions extends StubOptions {
  /** Makes the machine, with some more options. What it gives makes the same run each time. */
  boot(options: MachineOptions): (steering: Pick<Steering, "debugger">) => Report;
  /** Whether each event is shown on gdb's console. */
  readonly traces?: boolean;
  /** Tells gdb's user something while the machine stands still, when the protocol cannot. */
  complain(message: string): void;
  /** Hears of the end of the run, before gdb does. */
  finish?(report: Report): void;
}

/** Lets gdb debug a machine. */
export class Session {
  readonly #programs = new Programs();
  readonly #timeline = new Timeline({ poll: () => this.#poll(), onLoad: this.#programs.onLoad });
  #debuggee: Debuggee | undefined;
  #isRunning = false;
  #polledAt = 0;
  /** What the machine has written before gdb has first resumed it, which cannot be sent until then. */
  readonly #early: (string | Uint8Array)[] = [];

  constructor(private readonly connection: Connection, private readonly options: SessionOptions) {}

  /** Serves gdb until the run is over or gdb has gone. */
  serve(): void {
    const { options, connection } = this;
    const run = options.boot({
      stdin: "",
      watcher: this.#timeline.watcher,
      onOutput: (_, bytes) => this.#show(bytes.slice()),
      onEvent: options.traces ? (event) => this.#show(`${formatEvent(event)}\n`) : undefined,
    });
    try {
      const report = this.#timeline.travel(this.#converse(), run);
      this.#explain(report);
      options.finish?.(report);
      const { outcome, status } = report;
      connection.send(
        outcome === "killed" ? `X${formatByte(gdbSignal(status - 128))}` : `W${formatByte(status)}`,
      );
    } catch (error) {
      if (!(error instanceof Disconnected)) throw error;
    }
  }

  /** It returns once the last process has ended. */
  *#converse(): Journey {
    const { connection, options } = this;
    yield { endsAt: () => true };
    const voice = { say: this.#say, shortenPath: options.shortenPath };
    const debuggee = this.#debuggee = new Debuggee(this.#timeline, this.#programs, voice);
    const stub = new Stub(this.#timeline, debuggee, options, (text) => this.#print(text));
    for (;;) {
      const packet = connection.receive();
      if (/^(k$|D|vKill;)/.test(packet)) {
        if (packet !== "k") connection.send("OK");
        throw new Disconnected();
      }
      // gdb lists the threads whenever it gives its user the prompt.
      if (packet.startsWith("qXfer:threads:")) {
        connection.takeInterrupt();
        debuggee.noteShown();
      }
      try {
        const motion = stub.motionIn(packet);
        if (motion && !(yield* this.#resume(debuggee, motion))) return;
        connection.send(motion ? stub.tellStop() : yield* stub.answer(packet));
        if (packet === "QStartNoAckMode") connection.acknowledges = false;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (error.message) options.complain(error.message);
        connection.send("E01");
      }
    }
  }

  /** False if no process is left. After a deadlock or the step limit, gdb can still look and go back. */
  *#resume(debuggee: Debuggee, motion: Motion): Journey<boolean> {
    this.#isRunning = true;
    for (const data of this.#early.splice(0)) this.#print(data);
    debuggee.navigator.isInterrupted ||= this.connection.takeInterrupt();
    yield* debuggee.resume(motion);
    this.#isRunning = false;
    const { report } = this.#timeline.here;
    if (!report || debuggee.stop.kind !== "end") return true;
    if (report.blocked.length > 0) this.#explain(report);
    return report.blocked.length > 0;
  }

  #explain(report: KernelReport): void {
    explain({ stdout: "", stderr: "", ...report }, this.options.shortenPath).forEach(this.#say);
  }

  readonly #say = (text: string): void => {
    this.#print(`kernlet: ${text.split("\n").map(printable).join("\n")}\n`);
  };

  #poll(): void {
    if (performance.now() < this.#polledAt + POLL_PERIOD) return;
    this.#polledAt = performance.now();
    if (!this.#isRunning) return this.connection.reassure();
    if (this.connection.takeInterrupt()) this.#debuggee!.navigator.isInterrupted = true;
  }

  /** Shows the machine's output, unless an earlier run has. */
  #show(data: string | Uint8Array): void {
    if (!this.#timeline.isNewOutput()) return;
    if (this.#isRunning) this.#print(data);
    else this.#early.push(data);
  }

  #print(data: string | Uint8Array): void {
    const digits = formatBytes(data);
    for (let at = 0; at < digits.length; at += PACKET_SIZE / 2) {
      this.connection.send(`O${digits.slice(at, at + PACKET_SIZE / 2)}`);
    }
  }
}
