// The one way to hear that a file has become ready. `ppoll`, `pselect6` and epoll all listen here,
// and then ask `Inode.poll` what holds.

/** Told the `POLL` bits that a change concerns. They are a hint, and may be none. */
export type ReadinessListener = (events: number) => void;

/** Those who want to know when one file changes. Linux has a wait queue with callbacks for it. */
export class Readiness {
  readonly #listeners = new Set<ReadinessListener>();

  /** Adds a listener, and returns what takes it away again. */
  listen(listener: ReadinessListener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Tells every listener, the oldest first. */
  announce(events: number): void {
    for (const listener of this.#listeners) listener(events);
  }
}
