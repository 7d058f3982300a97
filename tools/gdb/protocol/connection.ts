// The framing of gdb's remote protocol. A packet is `$`, its text, `#` and two digits of checksum;
// the receiver answers `+`, or `-` to have it again. A lone Ctrl-C asks a running target to stop.
//
// A packet's text is a string with one character for each byte.

import { Buffer } from "node:buffer";

/** The longest packet that gdb may send, and the most data that one reply holds. */
export const PACKET_SIZE = 0x10000;
const CTRL_C = "\x03";
/** gdb gives up on a reply after two seconds of silence. */
const PATIENCE = 500;

/** The pipe to gdb. */
export interface Wire {
  /** Some bytes; none once gdb has gone; `undefined` if none have come within so many milliseconds. */
  read(milliseconds: number): Uint8Array | undefined;
  /** False once gdb has gone. */
  write(bytes: Uint8Array): boolean;
}

/** gdb has gone, or has said that it is finished. */
export class Disconnected extends Error {}

/** Packets to and from gdb. */
export class Connection {
  /** Whether packets are acknowledged. Over a pipe gdb soon turns that off. */
  acknowledges = true;
  #unread = "";
  #lastSent = "";
  #isInterrupted = false;
  #silentSince = performance.now();

  constructor(private readonly wire: Wire) {}

  /** Waits for the next packet that is whole. */
  receive(): string {
    for (;;) {
      const packet = this.#take();
      if (packet === undefined) this.#fill(Infinity);
      else {
        this.#silentSince = performance.now();
        return packet;
      }
    }
  }

  send(text: string): void {
    const escaped = text.replace(
      /[#$}*]/g,
      (one) => `}${String.fromCharCode(one.charCodeAt(0) ^ 32)}`,
    );
    this.#write(this.#lastSent = `$${escaped}#${checksumOf(escaped)}`);
  }

  /** Whether Ctrl-C has come since this was last asked. It does not wait. */
  takeInterrupt(): boolean {
    this.#fill(0);
    const isThere = this.#isInterrupted || this.#unread.includes(CTRL_C);
    this.#isInterrupted = false;
    // gdb sends nothing else to a target that runs, so there is no need to keep much.
    this.#unread = this.#unread.replaceAll(CTRL_C, "").slice(0, PACKET_SIZE);
    return isThere;
  }

  /** Keeps gdb waiting for a reply that is slow to come. Any byte does, and it skips this one. */
  reassure(): void {
    if (performance.now() > this.#silentSince + PATIENCE) this.#write("+");
  }

  #take(): string | undefined {
    for (;;) {
      const [, between, text, sum] = /^([^$]*)(?:\$([^$#]*)(?:#([^$]{0,2}))?)?/.exec(this.#unread)!;
      if (this.acknowledges && between.includes("-")) this.#write(this.#lastSent);
      // It has crossed a stop on its way.
      this.#isInterrupted ||= between.includes(CTRL_C);
      this.#unread = this.#unread.slice(between.length);
      if (text === undefined) return undefined;
      const whole = `$${text}${sum === undefined ? "" : `#${sum}`}`;
      const mayGoOn = whole.length === this.#unread.length && (sum?.length ?? 0) < 2;
      if (mayGoOn && text.length <= PACKET_SIZE) return undefined;
      this.#unread = this.#unread.slice(whole.length);
      // gdb repeats its first packet while kernlet starts up, and wants one reply.
      if (text.startsWith("qSupported") && this.#unread.replace(/^[+-]*/, "").startsWith(whole)) {
        continue;
      }
      const isSound = sum?.toLowerCase() === checksumOf(text) && text.length <= PACKET_SIZE;
      if (this.acknowledges) this.#write(isSound ? "+" : "-");
      else if (!isSound) this.send("E01");
      if (isSound) return text;
    }
  }

  #fill(milliseconds: number): void {
    const bytes = this.wire.read(milliseconds);
    if (bytes?.length === 0) throw new Disconnected();
    if (bytes) this.#unread += asText(bytes);
  }

  #write(text: string): void {
    this.#silentSince = performance.now();
    if (!this.wire.write(Buffer.from(text, "latin1"))) throw new Disconnected();
  }
}

/** Bytes as part of a packet's text. */
export function asText(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function checksumOf(text: string): string {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return (sum & 0xff).toString(16).padStart(2, "0");
}
