// semop and semtimedop: apply a list of operations to a set, all at once, waiting if need be.

import { E2BIG, EACCES, EAGAIN, EFBIG, EINTR, EINVAL, ENOMEM } from "../../abi/errno.ts";
import { IPC_NOWAIT } from "../../abi/ipc.ts";
import { SEMBUF, type Sembuf } from "../../abi/ipc_structs.ts";
import { SEM_UNDO } from "../../abi/sem.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Footprint, Gate } from "../../kernel/scheduling/footprint.ts";
import type { Blocking, Wait } from "../../kernel/scheduling/wait.ts";
import { readDuration } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { peek } from "../../mm/peek.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { mayAccess, READ, WRITE } from "../permissions.ts";
import type { SemaphoreSet } from "./semaphore_set.ts";
import type { SemaphoreSets } from "./semaphore_sets.ts";
import { alters, type Request } from "./waiters.ts";

const SHOWN_OPERATIONS = 4;
const POINTER = arg.address("operations");
const OPERATION_FLAGS = arg.flags("flags", { IPC_NOWAIT, SEM_UNDO });

/** The trace shows the operations as strace does: `[{0, -1, SEM_UNDO}]`. */
const OPERATIONS: arg.Argument = {
  ...POINTER,
  format(word, space, count): string {
    const shown = peekOperations(
      space,
      POINTER.decode(word),
      Math.min(Number(count), SHOWN_OPERATIONS),
    )
      .map(({ num, op, flags }) => `{${num}, ${op}, ${OPERATION_FLAGS.format(flags, space, 0)}}`);
    if (shown.length === 0) return POINTER.format(word, space, count);
    return `[${shown.join(", ")}${shown.length < count ? ", ..." : ""}]`;
  },
};

/** As many of the operations as are resident. */
function peekOperations(space: AddressSpace, array: number, count: number): Sembuf[] {
  return SEMBUF.decodeAll(Uint8Array.from(peek(space, array, count * SEMBUF.size)));
}

/** `semop` and `semtimedop`. */
export function semop(sets: SemaphoreSets): Syscall[] {
  const args = [arg.int("id"), OPERATIONS, arg.id("count")] as const;
  const transientErrors = [EINTR, ENOMEM];
  // Raising a semaphore never waits, and only a first SEM_UNDO takes memory.
  const canMeet = (errno: number, [id, array, count]: number[], thread: Thread): boolean => {
    const operations = peekOperations(thread.space, array, Math.min(count, sets.limits.semopm));
    if (errno === ENOMEM && sets.table.find(id)?.undo.has(thread.process)) return false;
    return operations.length < count ||
      operations.some(({ op, flags }) =>
        errno === EINTR ? op <= 0 && !(flags & IPC_NOWAIT) : flags & SEM_UNDO
      );
  };
  // An attempt declares its own semaphores.
  const touches = (footprint: Footprint, [id]: number[], thread: Thread): void => {
    sets.table.touchUse(footprint, id);
    const set = sets.table.find(id);
    if (!set || !thread.call?.handler) return;
    const request = [...set.waiting].find((request) => request.thread === thread);
    for (const { num } of request?.operations ?? []) set.touch(num);
  };
  const gate = ([id, array, count, timeout]: number[], thread: Thread): Gate | undefined =>
    count === 1 && !timeout ? gateOf(sets.table.find(id), thread, array) : undefined;
  return [
    defineSyscall<[number, number, number]>({
      name: "semop",
      args,
      transientErrors,
      canMeet,
      touches,
      gate,
      handler: (thread, id, array, count) => operate(sets, thread, id, array, count, 0),
    }),
    defineSyscall({
      name: "semtimedop",
      args: [...args, arg.address("timeout")],
      transientErrors,
      canMeet,
      touches,
      gate,
      handler: (thread, ...values) => operate(sets, thread, ...values),
    }),
  ];
}

/** Only the lowering of one semaphore has a gate. */
function gateOf(
  set: SemaphoreSet | undefined,
  { space, credentials }: Thread,
  array: number,
): Gate | undefined {
  const [operation] = peekOperations(space, array, 1);
  if (!set || !operation || !mayAccess(credentials, set.permissions, WRITE)) return undefined;
  const { num, op, flags } = operation;
  if (op >= 0 || flags & IPC_NOWAIT || num >= set.values.length) return undefined;
  return { object: set.nameOf(num), has: set.values[num], needs: -op };
}

function* operate(
  sets: SemaphoreSets,
  thread: Thread,
  id: number,
  array: number,
  count: number,
  timeout: number,
): Blocking {
  const { space, credentials, kernel } = thread;
  if (count > sets.limits.semopm) return -E2BIG;
  if (count === 0) return -EINVAL;
  if (count * SEMBUF.size > kernel.memory.spareBytes) return -ENOMEM;
  const operations: Sembuf[] = [];
  while (operations.length < count) {
    const operation = readStruct(space, array + operations.length * SEMBUF.size, SEMBUF);
    if (typeof operation === "number") return operation;
    operations.push(operation);
  }
  const duration = timeout === 0 ? Infinity : readDuration(space, timeout);
  if (duration < 0) return duration;

  const set = sets.table.find(id);
  if (!set) return -EINVAL;
  if (operations.some(({ num }) => num >= set.values.length)) return -EFBIG;
  const request: Request = {
    thread,
    operations,
    blocker: undefined,
    arrival: undefined,
    result: undefined,
  };
  if (!mayAccess(credentials, set.permissions, alters(request) ? WRITE : READ)) return -EACCES;
  if (operations.some(({ flags }) => flags & SEM_UNDO) && !sets.prepareUndo(thread.process, set)) {
    return -ENOMEM;
  }

  if (set.attempt(request)) {
    set.serveWaiters(operations.map(({ num }) => num));
    return request.result!;
  }
  set.waiting.add(request);
  const wakeup = yield new SemaphoreWait(id, request, kernel.clock.now + duration);
  // After a timeout or a signal, it could be served for as long as it had not run.
  if (wakeup !== "woken") { for (const { num } of operations) set.touch(num); }
  set.waiting.delete(request);
  // Never restarted, whatever SA_RESTART says.
  return request.result ?? (wakeup === "timed out" ? -EAGAIN : -EINTR);
}

/** Its reason follows the request, whose blocker can change while it waits. */
class SemaphoreWait implements Wait {
  constructor(
    private readonly id: number,
    private readonly request: Request,
    readonly deadline: number,
  ) {}

  get reason(): string {
    const { num, op } = this.request.blocker!;
    return `semaphore ${num} of set ${this.id} to ${op === 0 ? "be zero" : "rise"}`;
  }
}
