// What `sys` methods return. `yield*` on one runs it, and passes its traps out to the kernel.
//
// The two that do real work, a syscall and a memory access, are iterators written by hand: an
// access that hits the TLB finishes in its first `next()`, and the script never suspends.

import { valueAt } from "../../kernel/report/access.ts";
import { ACQUIRE, RELEASE, type Tracer } from "../../kernel/scheduling/tracer.ts";
import type { MemoryStep, Trap, Word } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { checkSize, storeLimit } from "../../mm/mapping.ts";
import { FAULT } from "../../mm/mmu.ts";
import { lengthInPage } from "../../mm/user_copy.ts";
import { acrossPages, type PagedAccess } from "./across_pages.ts";
import type { Runtime } from "./runtime.ts";
import { STACK_BOTTOM } from "./stack.ts";
import { describeException } from "./stack_trace.ts";

/** Something for a process to do. It does nothing until it is run with `yield*`, which gives a `T`. */
export interface Operation<T> {
  /** Starts it. `yield*` calls this. */
  [Symbol.iterator](): Iterator<unknown, T, unknown>;
}

/** The body of an operation that is made of others. */
export type Steps<T> = Generator<unknown, T, unknown>;

/** The only value that operations yield. The trap itself is left in the task. */
export const TRAPPED: unique symbol = Symbol("trapped");

const SUSPENDED: IteratorYieldResult<symbol> = { done: false, value: TRAPPED };
const PREEMPTION: Trap = { kind: "preemption" };

/** An operation made of others. */
export class Sequence<T> implements Operation<T> {
  constructor(private readonly runtime: Runtime, private readonly steps: () => Steps<T>) {
    runtime.operationMade();
  }

  [Symbol.iterator](): Steps<T> {
    this.runtime.operationStarted();
    return this.steps();
  }
}

abstract class Primitive<T> implements Operation<T> {
  constructor(protected readonly runtime: Runtime) {
    runtime.operationMade();
  }

  [Symbol.iterator](): this {
    this.runtime.operationStarted();
    return this;
  }

  next(): IteratorResult<symbol, T> {
    const { task } = this.runtime;
    if (!task.probe) return this.attempt();
    // `yield*` calls this from the script's own frame, so the script's line is on the stack.
    task.probe();
    return SUSPENDED;
  }

  protected trap(trap: Trap): IteratorResult<symbol, T> {
    this.runtime.task.trap = trap;
    return SUSPENDED;
  }

  protected abstract attempt(): IteratorResult<symbol, T>;
}

/** A syscall, with C's rule for failure: -1, and `errno`. */
export class SyscallOperation extends Primitive<number> {
  #hasPaused = false;

  constructor(
    runtime: Runtime,
    private readonly number: number,
    private readonly args: readonly Word[],
  ) {
    super(runtime);
  }

  protected attempt(): IteratorResult<symbol, number> {
    const { task } = this.runtime;
    const result = task.takeResult();
    if (result === undefined) {
      // A handler may change a variable that the script has just looked at, which nobody can see.
      if (task.turn.points && task.handlers.size > 0 && !this.#hasPaused) {
        this.#hasPaused = true;
        return this.trap(PREEMPTION);
      }
      return this.trap({ kind: "syscall", number: this.number, args: this.args });
    }
    if (result < 0) task.errno = -result;
    return { done: true, value: result < 0 ? -1 : result };
  }
}

/** Reads or writes the value that lies at `offset` in `memory`. */
export type Transfer<T> = (memory: DataView, offset: number) => T;

/** A load or store of `length` bytes, all or nothing. */
export class AccessOperation<T> extends Primitive<T> {
  #result: IteratorReturnResult<T> | undefined;
  /** An access to several pages, while it is under way. */
  #pages: PagedAccess<T> | undefined;

  constructor(
    runtime: Runtime,
    private readonly kind: MemoryStep["kind"],
    private readonly address: number,
    private readonly length: number,
    private readonly transfer: Transfer<T>,
    private readonly isAtomic: boolean = kind === "update",
  ) {
    super(runtime);
  }

  protected attempt(): IteratorResult<symbol, T> {
    if (this.#result) return this.#result;
    const { kind, address, length } = this;
    const access = kind === "load" ? "load" : "store";
    const { space, turn, handlers } = this.runtime.task;
    const { mmu, memory: { ram, pager } } = space;
    let value: T;
    let shared: boolean;
    if (lengthInPage(address, length) === length) {
      const physical = mmu.translate(address, access);
      if (physical === FAULT) return this.trap({ kind: "fault", address, access });
      value = this.transfer(ram.view, physical);
      shared = mmu.shared;
      pager?.endAccess();
    } else {
      this.#pages ??= acrossPages(space, kind, address, length, this.transfer);
      const step = this.#pages.next();
      if (!step.done) return this.trap({ kind: "fault", address: step.value, access });
      ({ value, shared } = step.value);
    }
    this.#result = { done: true, value };
    if (shared && kind !== "load") this.#checkSizes(space);
    if (shared && turn.tracer) this.#trace(turn.tracer, space);
    const handlerCanSee = turn.points !== undefined && handlers.size > 0 && address < STACK_BOTTOM;
    const preempts = ++turn.clock.steps >= turn.endStep || (shared && turn.contended) ||
      handlerCanSee;
    if (turn.watched === "all" || (shared && turn.watched === "shared")) {
      const step = { kind, address, size: length, value: valueAt(space, address, length), shared };
      return this.trap({ kind: "watched", step, preempts });
    }
    return preempts ? this.trap(PREEMPTION) : this.#result;
  }

  /** Tells of each part of a store that goes past the size of shared memory. */
  #checkSizes(space: AddressSpace): void {
    const end = this.address + this.length;
    for (let address = this.address; address < end;) {
      const mapping = space.mappings.at(address)!;
      const partEnd = Math.min(end, mapping.end);
      if (partEnd > storeLimit(mapping)) {
        // Taking the stack is quick. Reading it is slow, and seldom needed.
        const here = new Error();
        checkSize(mapping, address, partEnd - address, () => describeException(here).location);
      }
      address = partEnd;
    }
  }

  /** Tells of each shared mapping's part of the access. */
  #trace(tracer: Tracer, space: AddressSpace): void {
    const end = this.address + this.length;
    for (let address = this.address; address < end;) {
      const { region: { shared }, end: mappingEnd } = space.mappings.at(address)!;
      if (shared) {
        tracer.access({
          kind: this.kind,
          address,
          size: Math.min(end, mappingEnd) - address,
          space,
          memory: shared.object,
          offset: address - shared.base,
          by: "script",
          order: this.isAtomic ? ACQUIRE | RELEASE : undefined,
          pc: 0,
          onOwnStack: false,
          inHandler: false,
          wasZero: false,
        });
      }
      address = mappingEnd;
    }
  }
}
