// A terminal: its settings, and the reads and writes that wait on it. Keys come in through
// `line_discipline.ts`, and output goes out through `screen.ts`.

import { EAGAIN } from "../../abi/errno.ts";
import { SIGTTIN, SIGTTOU, SIGWINCH } from "../../abi/signals.ts";
import { type Termios, WINSIZE } from "../../abi/terminal_structs.ts";
import { ICANON, IXON, TOSTOP } from "../../abi/termios.ts";
import { READABLE, type Transfer, WRITABLE } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { Readiness } from "../fs/readiness.ts";
import type { Kernel } from "../kernel.ts";
import { type Blocking, ERESTARTSYS, type WaitQueue } from "../scheduling/wait.ts";
import { SECOND } from "../time/clock.ts";
import { type HostStreams, writeToHost } from "./console.ts";
import { Foreground } from "./foreground.ts";
import { type KeyEffects, LineDiscipline } from "./line_discipline.ts";
import type { Operator } from "./operator.ts";
import { Screen } from "./screen.ts";
import { DEFAULT_SETTINGS, returnsAtNewline } from "./settings.ts";

/** The unit of `Termios.time`. */
const TENTH = SECOND / 10;

/** The state of a machine's one terminal. */
export class Terminal implements KeyEffects {
  settings: Termios = DEFAULT_SETTINGS;
  readonly input: LineDiscipline = new LineDiscipline(this);
  readonly foreground: Foreground;
  readonly readiness: Readiness = new Readiness();
  /** Whether no key will ever come again. Reads then find the end of the file. */
  hasEnded = false;
  /** Whether a program has looked for input and found none, since the last keys. */
  isStarved = false;
  /** The signals that keys have sent, until `surroundings.ts` passes them on. */
  readonly keySignals: number[] = [];
  readonly #screen = new Screen();
  readonly #waiters: WaitQueue = new Set();
  /** Who holds output back: Ctrl-S, `tcflow`, or both. */
  readonly #holds = new Set<"key" | "call">();
  /** The echo of the keys that are being received. */
  #echo: Uint8Array[] = [];

  /** @param echoesTo The host's descriptor that leads to the screen. */
  constructor(
    private readonly kernel: Kernel,
    private readonly host: HostStreams,
    private readonly operator: Pick<Operator, "onUse">,
    readonly echoesTo: 1 | 2,
    public size: ReturnType<typeof WINSIZE.decode>,
  ) {
    this.foreground = new Foreground(kernel);
  }

  get column(): number {
    return this.#screen.column;
  }

  /** Whether a thread is blocked on it, or watches it. */
  get isAwaited(): boolean {
    return this.#waiters.size > 0 || this.readiness.isWatched;
  }

  /** Tells the operator that a program needs every key from now on. */
  markUsed(): void {
    this.operator.onUse?.(returnsAtNewline(this.settings));
  }

  /** Replaces the settings. */
  configure(settings: Termios): void {
    const changed = (flags: "iflag" | "lflag"): number => settings[flags] ^ this.settings[flags];
    if (changed("lflag") & ICANON) this.input.joinLines();
    if (changed("iflag") & IXON) this.#holds.delete("key");
    this.settings = settings;
    this.markUsed();
    this.#changed();
  }

  /** Changes the window's size, and tells the foreground. */
  resize(size: Partial<Terminal["size"]>): void {
    const next = { ...this.size, ...size };
    if (String(WINSIZE.encode(next)) !== String(WINSIZE.encode(this.size))) {
      this.foreground.signal(SIGWINCH);
    }
    this.size = next;
  }

  /** Takes keys. `areShown` says that the host's terminal has echoed them already. */
  type(keys: Uint8Array, areShown: boolean): void {
    this.isStarved = false;
    for (const key of keys) this.input.receive(key);
    const echo = Uint8Array.from(this.#echo.flatMap((piece) => [...piece]));
    this.#echo = [];
    if (echo.length > 0 && !areShown) this.host.write(this.echoesTo, echo);
    if (this.input.isReadable) this.#changed();
  }

  /** Notes that no key will ever come again. */
  endInput(): void {
    this.hasEnded = true;
    this.input.finishLine();
    this.#holds.delete("key");
    this.#changed();
  }

  echo(bytes: readonly number[]): void {
    this.#echo.push(this.#screen.render(bytes, this.settings));
  }

  signalForeground(signal: number): void {
    this.keySignals.push(signal);
  }

  holdOutput(isHeld: boolean, by: "key" | "call" = "key"): void {
    if (isHeld) this.#holds.add(by);
    else if (this.#holds.delete(by)) this.#changed();
  }

  /** The `POLL` bits that hold now. */
  poll(): number {
    const { lflag, min, time } = this.settings;
    const isReadable = this.hasEnded ||
      (this.#hasInput() && (lflag & ICANON || time > 0 || this.input.length >= min));
    return (isReadable ? READABLE : 0) | (this.#holds.size > 0 ? 0 : WRITABLE);
  }

  /** How many bytes could be read now. */
  unread(): number {
    return this.#hasInput() ? this.input.length : 0;
  }

  /** Reads a line; or without `ICANON`, as many keys as `min` and `time` say to wait for. */
  *read({ file, buffer }: Transfer): Blocking {
    const error = this.foreground.admit(SIGTTIN);
    if (error || buffer.remaining === 0) return error;
    const { clock } = this.kernel;
    const { lflag, min, time } = this.settings;
    const isCanonical = (lflag & ICANON) !== 0;
    // With a minimum, the time counts from the last key. Without, it counts from now.
    let deadline = isCanonical || min > 0 ? Infinity : clock.now + time * TENTH;
    for (let done = 0;;) {
      if (this.#hasInput()) {
        done += this.input.read(buffer);
        if (isCanonical || done >= min || buffer.remaining === 0 || buffer.error) {
          return done || buffer.error;
        }
        this.isStarved = true;
        if (time > 0) deadline = clock.now + time * TENTH;
      }
      if (this.hasEnded || deadline <= clock.now) return done;
      const error = yield* this.#wait(file, "a key", deadline);
      if (error) return done || error;
    }
  }

  /** Writes to one of the host's descriptors. */
  *write(transfer: Transfer, descriptor: 1 | 2): Blocking {
    let error = this.settings.lflag & TOSTOP ? this.foreground.admit(SIGTTOU) : 0;
    while (!error && this.#holds.size > 0) {
      error = yield* this.#wait(transfer.file, "the terminal to take output again");
    }
    return error || writeToHost(transfer, (bytes) => {
      const shown = this.#screen.render(bytes, this.settings);
      const written = shown.length && this.host.write(descriptor, shown);
      return written < shown.length ? Math.min(written, bytes.length - 1) : bytes.length;
    });
  }

  #hasInput(): boolean {
    this.markUsed();
    this.isStarved ||= !this.input.isReadable;
    return this.input.isReadable;
  }

  /** Waits for a change. Returns 0, or the error for a call that may not wait. */
  *#wait(file: OpenFile, reason: string, deadline?: number): Blocking {
    if (file.nonblocking) return -EAGAIN;
    const wakeup = yield { reason, queue: this.#waiters, deadline };
    return wakeup === "interrupted" ? -ERESTARTSYS : 0;
  }

  #changed(): void {
    this.kernel.scheduler.wakeAll(this.#waiters);
    this.readiness.announce(READABLE | WRITABLE);
  }
}
