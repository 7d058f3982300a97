// A snapshot costs as much as the machine is large, so one at every event would be quadratic.
// Snapshots are paid for from accounts that every event adds a little to. The events that matter
// most have accounts of their own, which ordinary events cannot drain.

import type { KernelEvent } from "../../mod.ts";
import { kindOf } from "./describe_event.ts";

/** What an account starts with and can hold, in the units of `Tabulator.cost`. */
const FULL_CREDIT = 2_000_000;
const CREDIT_PER_EVENT = 32;

type Account = "ordinary" | "refused" | "injection" | "all waiting" | "all ended";

/** Decides at which events a snapshot is taken. */
export class SnapshotBudget {
  /** For each account, the time when it will be full again. Time counts events. */
  readonly #fullAt = new Map<Account, number>();
  readonly #living = new Set<number>();
  readonly #running = new Set<number>();
  #now = 0;

  /** Hears of the next event, and calls `takeSnapshot`, which returns its cost, if it can pay. */
  offer(event: KernelEvent, takeSnapshot: () => number): void {
    this.#now++;
    if (!this.#spend(this.#ownAccount(event), takeSnapshot)) this.#spend("ordinary", takeSnapshot);
  }

  #spend(account: Account, takeSnapshot: () => number): boolean {
    const fullAt = Math.max(this.#fullAt.get(account) ?? 0, this.#now);
    if ((fullAt - this.#now) * CREDIT_PER_EVENT >= FULL_CREDIT) return false;
    this.#fullAt.set(account, fullAt + takeSnapshot() / CREDIT_PER_EVENT);
    return true;
  }

  #ownAccount(event: KernelEvent): Account {
    const { pid } = event;
    const kind = kindOf(event);
    if (kind === "exit") this.#living.delete(pid);
    else this.#living.add(pid);
    if (kind === "exit" || kind === "wait") this.#running.delete(pid);
    else this.#running.add(pid);

    if (kind === "refused" || kind === "injection") return kind;
    // No event says that it is the last, but these may be.
    if (this.#living.size === 0) return "all ended";
    return this.#running.size === 0 ? "all waiting" : "ordinary";
  }
}
