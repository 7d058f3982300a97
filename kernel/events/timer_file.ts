// A timer whose expirations are counted, and read from a descriptor.
//
// As in Linux, a periodic one fires once and then stands still until someone looks at it. The
// periods that have passed are worked out then. So a timer that nobody reads costs nothing, and
// cannot keep a deadlocked machine turning.

import { ECANCELED } from "../../abi/errno.ts";
import { POLLIN } from "../../abi/fcntl.ts";
import type { Attributes } from "../fs/inode.ts";
import type { Kernel } from "../kernel.ts";
import { after, touchClock } from "../time/clock.ts";
import type { Deadline, Timer } from "../time/timer_heap.ts";
import { CounterFile } from "./counter_file.ts";

/** What `timerfd_create` makes. */
export class TimerFile extends CounterFile {
  /** The next expiry, or the last one if it has fired. */
  #timer: Timer | undefined;
  #hasFired = false;
  /** The period in nanoseconds, or 0. */
  #interval = 0;
  /** The expirations that have been counted and not read. */
  #expirations = 0;
  /** Whether the clock has been set under `TFD_TIMER_CANCEL_ON_SET`, and nobody has been told. */
  #isCancelled = false;

  /** @param cancellable The machine's timers that want to know when its clock is set. */
  constructor(
    private readonly kernel: Kernel,
    private readonly cancellable: Set<TimerFile>,
    attributes: Attributes,
    readonly clockId: number,
  ) {
    super(kernel, attributes);
  }

  /** The nanoseconds until it expires, or 0 if it will not; and its period. */
  setting(): { value: number; interval: number } {
    if (this.#timer && this.kernel.footprint) touchClock(this.kernel.footprint);
    this.#catchUp();
    const left = this.#timer && !this.#hasFired
      ? Math.max(1, this.kernel.clock.until(this.#timer.deadline))
      : 0;
    return { value: left, interval: this.#interval };
  }

  /** Starts it afresh, or stops it. Returns 0, or `-ECANCELED` if it has started but has that to tell. */
  set(deadline: Deadline | undefined, interval: number, cancelsOnSet: boolean): number {
    if (deadline !== undefined) this.kernel.tracer?.release(this.kernel.running!, this);
    this.#schedule(deadline);
    this.#interval = interval;
    this.#expirations = 0;
    if (cancelsOnSet) this.cancellable.add(this);
    else this.cancellable.delete(this);
    const wasCancelled = this.#isCancelled && cancelsOnSet && deadline !== undefined;
    this.#isCancelled = false;
    return wasCancelled ? -ECANCELED : 0;
  }

  /** Told that the clock has been set. */
  cancel(): void {
    this.#isCancelled = true;
    this.changed(POLLIN);
  }

  protected override get awaited(): string {
    return this.#timer && !this.#hasFired
      ? `timerfd ${this.number} to expire`
      : `timerfd ${this.number}, which is not set`;
  }

  protected override take(): bigint | number {
    this.#catchUp();
    const taken = this.#isCancelled ? -ECANCELED : BigInt(this.#expirations);
    this.#expirations = 0;
    this.#isCancelled = false;
    return taken;
  }

  override poll(): number {
    return this.#expirations > 0 || this.#isCancelled ? POLLIN : 0;
  }

  override closed(): void {
    this.set(undefined, 0, false);
  }

  /** Counts the periods that have passed since it fired, and starts the next. */
  #catchUp(): void {
    if (!this.#hasFired || this.#interval === 0) return;
    const { deadline } = this.#timer!;
    const late = Math.max(0, -this.kernel.clock.until(deadline));
    const missed = Math.floor(late / this.#interval);
    this.#expirations += missed;
    this.#schedule(after(deadline, (missed + 1) * this.#interval));
  }

  #schedule(deadline: Deadline | undefined): void {
    const { clock } = this.kernel;
    if (this.#timer) clock.cancel(this.#timer);
    this.#hasFired = false;
    this.#timer = deadline === undefined ? undefined : { deadline, fire: () => this.#fire() };
    if (this.#timer) clock.set(this.#timer);
  }

  #fire(): void {
    this.kernel.footprint?.writes(this.nameOf("contents"));
    this.#hasFired = true;
    this.#expirations++;
    this.changed(POLLIN);
  }
}
