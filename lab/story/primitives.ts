// Tells what threads do to the C library's mutexes, rwlocks, condition variables, semaphores and
// barriers. The function's name says which kind it is, and its first atomic access says which one,
// since each begins with the word that is changed first. What happened is read from that word.

import { FUTEX_OWNER_DIED, FUTEX_TID_MASK } from "../../abi/futex.ts";
import { nameOfPlace } from "../../kernel/report/access.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import { peek } from "../../mm/peek.ts";
import type { SeenAccess } from "./happenings.ts";
import type { LibraryCall } from "./library_calls.ts";
import { type Remark, useOf } from "./line.ts";
import { keyOf, keysOf, type SyncObject, SyncObjects } from "./sync_objects.ts";
import { describeWait, noteSemaphoreUse, type Waits } from "./waits.ts";

/** Where glibc's mutex keeps the id of its holder. */
const OWNER_OFFSET = 8;
/** How many signals are remembered for a condition variable that nobody has waited on yet. */
const MAX_EARLY_SIGNALS = 100;

/** Follows the synchronisation objects of one run. */
export class Primitives {
  readonly objects: SyncObjects = new SyncObjects();
  /** For each thread that is inside a wait on a condition variable: that, and the mutex once it is unlocked. */
  readonly #conditionWaits = new Map<number, { condition: SyncObject; mutex?: SyncObject }>();
  /** For each call that signals, the instruction with which it first looks for waiters. */
  readonly #signalSites = new Map<number, number>();
  /** Such a look is not at the start of the variable, so these get its name once that is known. */
  readonly #earlySignals = new Map<string, Remark[]>();
  /** Where each thread last changed 64 bits in code without a name. To wait there is to wait for a semaphore. */
  readonly #lastWideChange = new Map<number, number>();

  constructor(private readonly waits: Waits, private readonly threads: ReadonlyMap<number, Task>) {}

  /** What an access inside the library amounts to, if anything. */
  access(task: Task, access: SeenAccess, call: LibraryCall): Remark | undefined {
    const { address, kind, order, size } = access;
    const isChange = kind !== "load" && order !== undefined;
    // An unlock that ends a function is a jump, after which the call stack no longer shows it.
    if (
      order !== undefined && call.purpose !== "condition" && call.purpose !== "own" &&
      this.objects.at(task, address, "mutex")
    ) {
      return this.#mutex(task, access, call);
    }
    switch (call.purpose) {
      case "unknown":
        if (!isChange) return;
        if (size === 4) return access.wasZero ? this.#mutex(task, access, call) : undefined;
        this.#lastWideChange.set(task.tid, address);
        return this.objects.at(task, address, "semaphore") &&
          this.#semaphore(task, address, true, call);
      case "mutex":
        // A spin lock is released by a plain store.
        if (size !== 4 || (order === undefined && !this.objects.at(task, address, "mutex"))) return;
        return this.#mutex(task, access, call);
      case "condition":
        if (!call.name.includes("wait")) return this.#signal(task, access, call);
        return isChange ? this.#conditionWait(task, access) : undefined;
      case "rwlock":
        return this.#rwlock(task, address, isChange, call);
      case "semaphore":
        // Its value and its count of waiters are one word of 64 bits.
        if (order === undefined || size !== 8) return;
        return this.#semaphore(task, address, isChange, call);
      case "barrier":
        return isChange ? this.#barrier(task, address) : undefined;
    }
  }

  /** A thread must wait at a word inside the library. */
  wait(task: Task, address: number, { name, purpose }: LibraryCall): Remark | undefined {
    const { objects, waits } = this;
    const isMutex = purpose === "mutex" || objects.at(task, address, "mutex");
    if (isMutex) return this.#waitFor(task, this.#lockedMutex(task, address));
    if (
      purpose === "semaphore" ||
      (purpose === "unknown" && this.#lastWideChange.get(task.tid) === address)
    ) {
      return this.#waitFor(task, objects.get(task, address, "semaphore"));
    }
    const rwlock = purpose === "rwlock" && objects.at(task, address, purpose);
    if (rwlock) return this.#waitFor(task, rwlock);
    if (purpose === "unknown") {
      return waits.begin(task, `waits on the futex at ${nameOfPlace(task, address)}`);
    }
    // The other kinds have had their line. The library's own locks get one only if the wait never ends.
    if (purpose !== "condition" && purpose !== "barrier") waits.begin(task, `waits inside ${name}`);
  }

  /** The kernel has handed a priority-inheriting mutex to a thread, or taken it back. */
  handOver(task: Task, address: number, isTaken: boolean): Remark {
    return this.#setHolder(task, this.objects.get(task, address, "mutex"), isTaken);
  }

  #waitFor(task: Task, object: SyncObject): Remark | undefined {
    return this.waits.begin(task, `waits for ${object.name}`, object);
  }

  /** A mutex that was locked before there were threads has not been seen, but names its holder. */
  #lockedMutex(task: Task, address: number): SyncObject {
    const mutex = this.objects.get(task, address, "mutex");
    const owner = this.threads.get(wordAt(task, address + OWNER_OFFSET));
    if (owner && mutex.holders.size === 0) mutex.holders.add(owner);
    return mutex;
  }

  #mutex(
    task: Task,
    { address, kind, wasZero }: SeenAccess,
    call: LibraryCall,
  ): Remark | undefined {
    const word = wordAt(task, address);
    const mutex = this.objects.get(task, address, "mutex", call.purpose === "unknown");
    if (kind === "load") {
      if (word === 0 || !call.name.includes("try")) return;
      const attempt = { words: `fails to lock ${mutex.name}`, resource: mutex };
      return this.waits.act(task, describeWait(attempt, task.tid), mutex);
    }
    const inherits = word & FUTEX_OWNER_DIED && (word & FUTEX_TID_MASK) === task.tid;
    if (wasZero ? word !== 0 : inherits) return this.#setHolder(task, mutex, true);
    if (word === 0 && !wasZero) return this.#setHolder(task, mutex, false);
  }

  #setHolder(task: Task, mutex: SyncObject, holds: boolean): Remark {
    mutex.holders.clear();
    if (holds) mutex.holders.add(task);
    const remark = this.waits.act(task, `${holds ? "locks" : "unlocks"} ${mutex.name}`, mutex);
    return mutex.isGuess ? { ...remark, doubt: "nameless" } : remark;
  }

  /** A wait joins the waiters, unlocks its mutex, sleeps, and locks the mutex again. */
  #conditionWait(task: Task, { address, wasZero }: SeenAccess): Remark | undefined {
    const { objects, waits } = this;
    const wait = this.#conditionWaits.get(task.tid);
    if (!wait) {
      this.#conditionWaits.set(task.tid, { condition: this.#condition(task, address) });
      return;
    }
    const { condition } = wait;
    const isZero = wordAt(task, address) === 0;
    if (wait.mutex) {
      if (objects.at(task, address, "mutex") !== wait.mutex || !wasZero || isZero) return;
      this.#conditionWaits.delete(task.tid);
      const locking = this.#setHolder(task, wait.mutex, true);
      return { ...locking, what: `stops waiting on ${condition.name}, and ${locking.what}` };
    }
    if (objects.at(task, address, "condition") || !isZero) return;
    wait.mutex = objects.get(task, address, "mutex");
    const unlocking = this.#setHolder(task, wait.mutex, false);
    const waiting = waits.begin(task, `waits on ${condition.name}`, condition)!;
    return { ...waiting, what: `${unlocking.what}, and ${waiting.what}` };
  }

  #condition(task: Task, address: number): SyncObject {
    const condition = this.objects.get(task, address, "condition");
    for (const key of keysOf(task, address, "condition")) {
      for (const remark of this.#earlySignals.get(key) ?? []) {
        remark.what = remark.what.replace("a condition variable", () => condition.name);
        remark.touch = useOf(condition.key, remark.touch!.party);
      }
      this.#earlySignals.delete(key);
    }
    return condition;
  }

  #signal(
    task: Task,
    { address, size, kind, pc }: SeenAccess,
    call: LibraryCall,
  ): Remark | undefined {
    if (size !== 4 || kind !== "load") return;
    if (!this.#signalSites.has(call.origin)) this.#signalSites.set(call.origin, pc);
    if (this.#signalSites.get(call.origin) !== pc) return;
    const condition = this.objects.at(task, address, "condition");
    const isAwaited = condition &&
      this.#conditionWaits.values().some((wait) => wait.condition === condition);
    const key = condition?.key ?? keyOf(task, address);
    const verb = call.name.includes("broadcast") ? "broadcasts on" : "signals";
    const name = condition?.name ?? "a condition variable";
    const what = `${verb} ${name}${isAwaited ? "" : ", on which nobody waits"}`;
    const remark: Remark = { kind: "sync", what, touch: useOf(key, task.tid) };
    const earlier = this.#earlySignals.get(key)?.slice(-MAX_EARLY_SIGNALS) ?? [];
    if (!condition) this.#earlySignals.set(key, [...earlier, remark]);
    return remark;
  }

  /** A thread that has asked for an rwlock has it once nobody is in its way. */
  #rwlock(
    task: Task,
    address: number,
    isChange: boolean,
    { name }: LibraryCall,
  ): Remark | undefined {
    const { objects, waits } = this;
    const lock = isChange
      ? objects.get(task, address, "rwlock")
      : objects.at(task, address, "rwlock");
    if (!lock || !(isChange || waits.get(task.tid)?.resource === lock)) return;
    if (name.includes("unlock")) {
      return lock.holders.delete(task) ? waits.act(task, `unlocks ${lock.name}`, lock) : undefined;
    }
    const writers = name.includes("wrlock") ? 1 : 0;
    if (lock.holders.has(task) && lock.value === writers) return;
    if (lock.holders.size > 0 && lock.value + writers > 0) return this.#waitFor(task, lock);
    lock.holders.add(task);
    lock.value = writers;
    return waits.act(task, `locks ${lock.name} for ${writers ? "writing" : "reading"}`, lock);
  }

  #semaphore(
    task: Task,
    address: number,
    isChange: boolean,
    { name }: LibraryCall,
  ): Remark | undefined {
    const semaphore = this.objects.get(task, address, "semaphore");
    const change = wordAt(task, address) - semaphore.value;
    semaphore.value += change;
    const posts = name.includes("post");
    if (!isChange || (!posts && change >= 0)) return;
    noteSemaphoreUse(semaphore, task, posts ? 1 : -1, semaphore.value === 0);
    const what = `${posts ? "posts" : "takes"} ${semaphore.name}, leaving ${semaphore.value}`;
    return this.waits.act(task, what, semaphore);
  }

  #barrier(task: Task, address: number): Remark | undefined {
    const barrier = this.objects.get(task, address, "barrier");
    // The first word counts arrivals, and goes back to zero now and then.
    if (barrier.key !== keyOf(task, address) || wordAt(task, address) === 0) return;
    this.waits.delete(task.tid);
    return this.waits.begin(task, `waits for the others at ${barrier.name}`, barrier);
  }
}

function wordAt({ space }: Task, address: number): number {
  return peek(space, address, 4).reduceRight((word, byte) => word * 256 + byte, 0);
}
