// The one way to hear that a file has become ready. `ppoll`, `pselect6` and epoll all listen here,
// and then ask `Inode.poll` what holds.

/**
 * Told the `POLL` bits that a change may have set, if any. An exclusive listener returns true
 * when it has woken someone.
 */
export type ReadinessListener = (events: number) => unknown;

/** Those who want to know when one file changes. Linux has a wait queue with callbacks for it. */
export class Readiness {
  readonly #listeners = new Set<ReadinessListener>();
  #exclusive: Set<ReadinessListener> | undefined;

  get isWatched(): boolean {
    return this.#listeners.size + (this.#exclusive?.size ?? 0) > 0;
  }

  /** Adds a listener, and returns what takes it away again. */
  listen(listener: ReadinessListener, isExclusive: boolean = false): () => void {
    const listeners = isExclusive ? this.#exclusive ??= new Set() : this.#listeners;
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** Tells every plain listener, the oldest first, and exclusive ones until one has woken someone. */
  announce(events: number): void {
    for (const listener of this.#listeners) listener(events);
    this.#exclusive?.values().some((listener) => listener(events));
  }
}
