// The listener: a worker that waits for the host's signals and input while the machine runs.
// Every run starts one, so it imports next to nothing.

import { EAGAIN, EINTR } from "../../../abi/errno.ts";
import { SIGHUP, SIGINT, SIGQUIT, SIGTERM } from "../../../abi/signals.ts";
import { SIGALRM, SIGUSR2, SIGXCPU } from "../../../mod.ts";
import { errnoOf } from "../host_errno.ts";
import { DELIVERY_SIZE, Mailbox, type Order } from "./mailbox.ts";

const IS_UNIX = Deno.build.os !== "windows";
const HAS_TERMINAL = [Deno.stdin, Deno.stdout, Deno.stderr].some((stream) => stream.isTerminal());
/** The signals that stop a run, after which the terminal is restored. */
const SIGNALS = Object.entries({
  SIGINT,
  ...IS_UNIX && { SIGQUIT, SIGTERM, SIGHUP, SIGALRM, SIGUSR2, SIGXCPU },
}) as [Deno.Signal, number][];
const [CTRL_C, CTRL_D] = [3, 4];
/** Ctrl-] three times stops the run, whatever the terminal's settings are. */
const ESCAPE = "\x1d\x1d\x1d";
/** How long the machine's thread may take to see a key or a signal, in milliseconds, before it counts as stuck. */
const STUCK_AFTER = 2000;
/** A launcher passes on a signal that the terminal has sent to both. One that follows this soon is the same. */
const SAME_SIGNAL_WITHIN = 50;
/** How long to wait for what was typed before the terminal is made raw. */
const TYPED_AHEAD_WAIT = 10;
/** With this many deliveries waiting, the keyboard is read no further. */
const MAX_WAITING = 256;

interface Delivery {
  readonly bytes: Uint8Array;
  readonly errno?: number;
  readonly echoed?: boolean;
}

let mailbox: Mailbox;
let passesKeySignals = false;
let lastSignalAt = -Infinity;
let stoppedAt = Infinity;
let isRaw = false;
let isReadingKeys = false;
const waiting: Delivery[] = [];
const listeners = SIGNALS.map(([name, signal]) => [name, () => onSignal(signal)] as const);

(self as unknown as Worker).onmessage = async ({ data: order }: MessageEvent<Order>) => {
  switch (order.kind) {
    case "next":
      return deliver();
    case "read":
      return deliver(await read(order.length));
    case "listen":
      mailbox = new Mailbox(order.buffer);
      passesKeySignals = order.passesKeySignals;
      for (const [name, listener] of listeners) Deno.addSignalListener(name, listener);
      if (passesKeySignals && IS_UNIX) {
        Deno.addSignalListener("SIGWINCH", () => mailbox.set("resized", 1));
      }
      break;
    case "take keyboard":
      // In raw mode, a Ctrl-D that has been typed already would turn into a NUL.
      if (!isReadingKeys) {
        readKeys();
        await pause(TYPED_AHEAD_WAIT);
      }
      setRaw(true);
      break;
    case "release keyboard":
      setRaw(false);
  }
  mailbox.set("ordersDone", mailbox.get("ordersDone") + 1);
};

function onSignal(signal: number): void {
  // To listen for any signal makes Deno forget that `nohup` has had this one ignored.
  if (signal === SIGHUP && !HAS_TERMINAL) return;
  if (!passesKeySignals || isRaw || (signal !== SIGINT && signal !== SIGQUIT)) return stop(signal);
  if (performance.now() < lastSignalAt + SAME_SIGNAL_WITHIN) return;
  lastSignalAt = performance.now();
  stopIfIgnored(signal);
  mailbox.set("keySignal", signal);
}

/** Stops the run if the machine's thread does not come to look, as in a script's endless loop. */
function stopIfIgnored(signal: number): void {
  const looks = mailbox.get("looks");
  setTimeout(() => mailbox.get("looks") === looks && stop(signal), STUCK_AFTER);
}

/** Asks for the run to stop. If it does not, or the user has had to ask twice, the command is killed. */
function stop(signal: number): void {
  if (!mailbox.get("stopSignal")) mailbox.set("stopSignal", signal);
  const isRepeated = mailbox.get("stopSeen") && performance.now() > stoppedAt + STUCK_AFTER;
  stoppedAt = Math.min(stoppedAt, performance.now());
  setTimeout(() => {
    if (mailbox.get("stopSeen") && !isRepeated) return;
    setRaw(false);
    for (const [name, listener] of listeners) Deno.removeSignalListener(name, listener);
    Deno.kill(Deno.pid, SIGNALS.find(([, number]) => number === signal)![0]);
  }, STUCK_AFTER);
}

function setRaw(wanted: boolean): void {
  if (wanted === isRaw) return;
  isRaw = wanted;
  try {
    Deno.stdin.setRaw(wanted);
  } catch {
    // The terminal is gone, which the next read finds out.
  }
}

async function readKeys(): Promise<void> {
  isReadingKeys = true;
  for (let recent = "";;) {
    const { bytes, errno } = await read(DELIVERY_SIZE);
    if (errno || (bytes.length === 0 && (isRaw || !Deno.stdin.isTerminal()))) {
      return deliver({ bytes });
    }
    recent = (recent + new TextDecoder().decode(bytes)).slice(-ESCAPE.length);
    if (recent === ESCAPE) stop(SIGINT);
    if (bytes.includes(CTRL_C)) stopIfIgnored(SIGINT);
    deliver({ bytes: bytes.length > 0 ? bytes : Uint8Array.of(CTRL_D), echoed: !isRaw });
    while (waiting.length >= MAX_WAITING) await pause(TYPED_AHEAD_WAIT);
  }
}

/** Waits for input, even on a stream that is non-blocking. */
async function read(length: number): Promise<Delivery> {
  const buffer = new Uint8Array(Math.min(length, DELIVERY_SIZE));
  for (let tries = 0;; tries++) {
    try {
      return { bytes: buffer.slice(0, await Deno.stdin.read(buffer) ?? 0) };
    } catch (error) {
      const errno = errnoOf(error);
      if (errno !== EAGAIN && errno !== EINTR) return { bytes: new Uint8Array(), errno };
    }
    await pause(Math.min(tries, TYPED_AHEAD_WAIT));
  }
}

/** Puts the oldest delivery in the mailbox, if that is free. */
function deliver(newest?: Delivery): void {
  if (newest) waiting.push(newest);
  if (waiting.length === 0 || mailbox.get("delivered")) return;
  const { bytes, errno, echoed } = waiting.shift()!;
  mailbox.bytes.set(bytes);
  mailbox.set("length", errno ? -errno : bytes.length);
  mailbox.set("echoed", Number(echoed));
  mailbox.set("delivered", 1);
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, milliseconds));
}
