// The machine's side of the listener: Ctrl-C, and input that may keep a reader waiting.

import { fstatSync } from "node:fs";
import { moduleUrl } from "../../../lab/module_url.ts";
import { ReadAbandoned } from "../../../machine/streams.ts";
import { StreamError } from "../../../mod.ts";
import { readInput } from "../host_streams.ts";
import { Mailbox, type Order } from "./mailbox.ts";

/**
 * A read through the listener takes about 50 µs, which is too slow for a program that reads byte by
 * byte. So past this many small ones they are made directly, and a stop cannot cut their wait short.
 */
const [SMALL_READ, MAX_SMALL_READS] = [512, 1000];

/** A link to the host's signals and standard input, for a thread that never yields. */
export class HostLink {
  readonly mailbox: Mailbox = new Mailbox();
  readonly #listener = new Worker(moduleUrl("./listener.ts", import.meta.url), { type: "module" });
  #orders = 0;
  #smallReads = 0;
  #isReading = false;
  /** Whether standard input is of a kind that can keep a reader waiting. */
  readonly mayWait: boolean = Deno.stdin.isTerminal() || isPipe(0);

  /**
   * From now on a signal asks for the run to stop, and no longer kills the command.
   *
   * @param passesKeySignals Leave `SIGINT` and `SIGQUIT` in the mailbox, for the terminal's foreground.
   */
  constructor(passesKeySignals: boolean = false) {
    this.order({ kind: "listen", buffer: this.mailbox.buffer, passesKeySignals });
  }

  /** The signal that has asked for a stop; 0 if none has. */
  get stopSignal(): number {
    return this.mailbox.get("stopSignal");
  }

  /** For the machine's option of that name. */
  readonly shouldStop = (): boolean => {
    if (!this.stopSignal) return false;
    this.mailbox.set("stopSeen", 1);
    return true;
  };

  /** For the option `stdin`. A wait for a pipe or a terminal ends when the run is to stop. */
  readonly read = (buffer: Uint8Array): number => {
    const isOneOfMany = buffer.length < SMALL_READ && ++this.#smallReads > MAX_SMALL_READS;
    if (!this.mayWait || isOneOfMany) return readInput(buffer);
    const length = this.readWithin(buffer, Infinity);
    if (length === undefined) throw new ReadAbandoned();
    if (length < 0) throw new StreamError(-length);
    return length;
  };

  /**
   * Reads standard input. Gives the length or a negated errno; or `undefined` if the time is up or
   * the run is to stop, and then the next call, whose buffer must be no smaller, takes up the wait.
   */
  readWithin(buffer: Uint8Array, milliseconds: number): number | undefined {
    const { mailbox } = this;
    if (!this.#isReading) this.#listener.postMessage({ kind: "read", length: buffer.length });
    this.#isReading = true;
    this.waitForNews(milliseconds);
    if (!mailbox.get("delivered")) return undefined;
    this.#isReading = false;
    const length = mailbox.get("length");
    buffer.set(mailbox.bytes.subarray(0, Math.max(0, length)));
    mailbox.take("delivered");
    return length;
  }

  /** The keys that have come since the keyboard was taken, if any have. None are the end of the input. */
  takeKeys(): { keys: Uint8Array; echoed: boolean } | undefined {
    const { mailbox } = this;
    if (!mailbox.get("delivered")) return undefined;
    const taken = {
      keys: mailbox.bytes.slice(0, mailbox.get("length")),
      echoed: mailbox.get("echoed") !== 0,
    };
    mailbox.take("delivered");
    this.#listener.postMessage({ kind: "next" });
    return taken;
  }

  /** Waits for a signal or, unless told not to, for input. Returns whether there is either. */
  waitForNews(milliseconds: number, wantsInput: boolean = true): boolean {
    const { mailbox } = this;
    return mailbox.waitUntil(
      () =>
        this.stopSignal || mailbox.get("keySignal") || mailbox.get("resized") ||
        (wantsInput && mailbox.get("delivered")),
      milliseconds,
    );
  }

  /** Has the listener do something, and waits until it has. */
  order(order: Order): void {
    this.#listener.postMessage(order);
    const count = ++this.#orders;
    this.mailbox.waitUntil(() => this.mailbox.get("ordersDone") >= count);
  }
}

function isPipe(descriptor: number): boolean {
  const info = fstatSync(descriptor);
  return info.isFIFO() || info.isSocket();
}
