// A snapshot costs as much as the machine is large, so one at every event would be quadratic. It is
// paid for from accounts that every event adds a little to, and so are a call stack and a look at
// memory. The events that matter most have accounts of their own, which the others cannot drain.

import type { KernelEvent } from "../../../mod.ts";
import { kindOf } from "./describe_event.ts";

/** What pays for a look at an event. "marked" is for those that a story or a race tells of. */
export type Account = "ordinary" | "marked" | "refused" | "injection" | "all waiting" | "all ended";

/** The accounts for one kind of work. */
export class Budget {
  readonly #balances = new Map<Account, { credit: number; at: number }>();

  /**
   * @param full What an account starts with, and can hold.
   * @param income What each event adds to every account.
   */
  constructor(private readonly full: number, private readonly income: number) {}

  /** Does some work, which returns its cost, if the account or the ordinary one has credit left. */
  spend(account: Account, eventNumber: number, work: () => number): boolean {
    const balance = this.#balances.get(account) ?? { credit: this.full, at: eventNumber };
    this.#balances.set(account, balance);
    balance.credit = Math.min(this.full, balance.credit + (eventNumber - balance.at) * this.income);
    balance.at = eventNumber;
    if (balance.credit <= 0) {
      return account !== "ordinary" && this.spend("ordinary", eventNumber, work);
    }
    balance.credit -= work();
    return true;
  }
}

/** Tells which account each event of a run is to use. */
export class Accountant {
  readonly #living = new Set<number>();
  readonly #running = new Set<number>();

  /** It must hear of every event. */
  accountFor(event: KernelEvent): Account {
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
