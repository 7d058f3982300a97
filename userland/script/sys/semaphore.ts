import { IPC_INFO, IPC_SET, IPC_STAT } from "../../../abi/ipc.ts";
import {
  SEM_LIMITS,
  SEMBUF,
  SEMID_DS,
  type SemidDs,
  type SemLimits,
} from "../../../abi/ipc_structs.ts";
import { GETALL, SEM_INFO, SEM_STAT, SEM_STAT_ANY, SETALL } from "../../../abi/sem.ts";
import { TIMESPEC, type Timespec } from "../../../abi/structs.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, inputBytes, inputPermissions, output, type Pointee } from "./pointee.ts";

/** One step of a `semop`: add `op` to semaphore `num`, or with an `op` of 0 wait for zero. */
export interface SemaphoreOperation {
  /** Which semaphore of the set. */
  num: number;
  /** What to add. */
  op: number;
  /** `IPC_NOWAIT` and `SEM_UNDO`. */
  flags?: number;
}

/**
 * System V semaphores.
 *
 * @internal
 */
export class SemaphoreSys extends BaseSys {
  /** The id of the set with `key`, which `IPC_CREAT` or `IPC_PRIVATE` creates with `count` zeros. */
  semget(key: number, count: number, flags: number): Operation<number> {
    return this.syscall("semget", key, count, flags);
  }

  /** Applies operations in order, all or none, waiting until it can. A pointer needs `count`. */
  semop(
    id: number,
    operations: readonly SemaphoreOperation[] | number,
    count: number = 0,
  ): Operation<number> {
    if (typeof operations === "number") return this.syscall("semop", id, operations, count);
    return this.call("semop", id, inputOperations(operations), operations.length);
  }

  /** `semop`, which gives up with `EAGAIN` after `timeout`. */
  semtimedop(
    id: number,
    operations: readonly SemaphoreOperation[],
    timeout: Timespec | number,
  ): Operation<number> {
    return this.call(
      "semtimedop",
      id,
      inputOperations(operations),
      operations.length,
      input(TIMESPEC, timeout),
    );
  }

  /**
   * Controls a set. `argument` is the value for `SETVAL`, an array for `SETALL` to read or `GETALL`
   * to fill, an object as for `shmctl`, or a pointer.
   */
  semctl(
    id: number,
    num: number,
    command: number,
    argument: number | number[] | Partial<SemidDs & SemLimits> = 0,
  ): Operation<number> {
    const call = (pointee: Pointee | number): Operation<number> =>
      this.call("semctl", id, num, command, pointee);
    if (typeof argument === "number") return call(argument);
    if (Array.isArray(argument)) return this.withValues(id, num, command, argument);
    if (command === IPC_SET) return call(inputPermissions(SEMID_DS, argument));
    if (command === IPC_INFO || command === SEM_INFO) return call(output(SEM_LIMITS, argument));
    return call(
      [IPC_STAT, SEM_STAT, SEM_STAT_ANY].includes(command) ? output(SEMID_DS, argument) : NaN,
    );
  }

  private withValues(
    id: number,
    num: number,
    command: number,
    values: number[],
  ): Operation<number> {
    return this.steps(function* () {
      // The kernel moves one value for each semaphore, so the buffer must be the set's size.
      const state = { nsems: 0 };
      if ((yield* this.semctl(id, 0, SEM_STAT_ANY, state)) < 0) return -1;
      const fits = values.length === state.nsems && values.every((value) => isShort(value, 0));
      const receive = (bytes: Uint8Array): unknown =>
        values.splice(0, values.length, ...new Uint16Array(bytes.buffer));
      const array = command === GETALL
        ? { size: 2 * state.nsems, receive }
        : command === SETALL && fits
        ? inputBytes(new Uint8Array(Uint16Array.from(values).buffer))
        : NaN;
      return yield* this.call("semctl", id, num, command, array);
    });
  }
}

/** Whether 16 bits hold a value, given the lowest that they can. */
function isShort(value: number, lowest: number): boolean {
  return Number.isInteger(value) && value >= lowest && value < lowest + 2 ** 16;
}

/** A value that would wrap round in its field makes the whole argument NaN, and so `EINVAL`. */
function inputOperations(operations: readonly SemaphoreOperation[]): Pointee | number {
  if (!operations.every(({ num, op }) => isShort(num, 0) && isShort(op, -(2 ** 15)))) return NaN;
  return inputBytes(
    operations.reduce((bytes: number[], operation) => SEMBUF.append(bytes, operation), []),
  );
}
