import { IPC_INFO, IPC_SET, IPC_STAT, SHM_INFO, SHM_STAT, SHM_STAT_ANY } from "../../../abi/ipc.ts";
import {
  SHM_LIMITS,
  SHM_USAGE,
  SHMID_DS,
  type ShmidDs,
  type ShmLimits,
  type ShmUsage,
} from "../../../abi/ipc_structs.ts";
import { PAGE_SIZE } from "../../../abi/mman.ts";
import { TIMESPEC, type Timespec } from "../../../abi/structs.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, inputPermissions, output, type Pointee } from "./pointee.ts";

/**
 * Segments, mappings and futexes.
 *
 * @internal
 */
export class MemorySys extends BaseSys {
  /** The id of the segment with `key`, which `IPC_CREAT` or `IPC_PRIVATE` creates. */
  shmget(key: number, size: number, flags: number): Operation<number> {
    return this.syscall("shmget", key, size, flags);
  }

  /** Attaches a segment and returns its address. With address 0 the kernel picks one. */
  shmat(id: number, address: number = 0, flags: number = 0): Operation<number> {
    return this.syscall("shmat", id, address, flags);
  }

  /** Detaches the segment that was attached at `address`. */
  shmdt(address: number): Operation<number> {
    return this.syscall("shmdt", address);
  }

  /**
   * Controls a segment. `buffer` is a pointer, or an object: `IPC_SET` reads `uid`, `gid` and
   * `mode` from it, and the commands that report fill it.
   */
  shmctl(
    id: number,
    command: number,
    buffer: number | Partial<ShmidDs & ShmLimits & ShmUsage> = 0,
  ): Operation<number> {
    const call = (pointee: Pointee | number): Operation<number> =>
      this.call("shmctl", id, command, pointee);
    if (typeof buffer === "number") return call(buffer);
    if (command === IPC_SET) return call(inputPermissions(SHMID_DS, buffer));
    if (command === IPC_INFO) return call(output(SHM_LIMITS, buffer));
    if (command === SHM_INFO) return call(output(SHM_USAGE, buffer));
    return call(
      [IPC_STAT, SHM_STAT, SHM_STAT_ANY].includes(command) ? output(SHMID_DS, buffer) : 0,
    );
  }

  /** Maps memory and returns its address. */
  mmap(
    address: number,
    length: number,
    protection: number,
    flags: number,
    descriptor: number = -1,
    offset: number = 0,
  ): Operation<number> {
    return this.syscall("mmap", address, length, protection, flags, descriptor, offset);
  }

  /** Unmaps a range. */
  munmap(address: number, length: number): Operation<number> {
    return this.syscall("munmap", address, length);
  }

  /** Changes the protection of a range. */
  mprotect(address: number, length: number, protection: number): Operation<number> {
    return this.syscall("mprotect", address, length, protection);
  }

  /** Resizes or moves a mapping, and returns its address. `MREMAP_FIXED` moves it to `target`. */
  mremap(
    address: number,
    oldLength: number,
    newLength: number,
    flags: number = 0,
    target: number = 0,
  ): Operation<number> {
    return this.syscall("mremap", address, oldLength, newLength, flags, target);
  }

  /** Says how a range will be used, or changes it, as `MADV_DONTNEED` does. */
  madvise(address: number, length: number, advice: number): Operation<number> {
    return this.syscall("madvise", address, length, advice);
  }

  /** Fills `vector`, a pointer or an array, with one byte for each page of a range: 1 if it is in RAM. */
  mincore(address: number, length: number, vector: number | Uint8Array): Operation<number> {
    if (typeof vector === "number") return this.syscall("mincore", address, length, vector);
    const size = Math.ceil(length / PAGE_SIZE);
    // The call would write past an array that is too short, so it gets a null pointer and `EFAULT`.
    const fits = size >= 0 && size <= vector.length;
    return this.call(
      "mincore",
      address,
      length,
      fits ? { size, receive: (bytes) => vector.set(bytes) } : 0,
    );
  }

  /** Brings a range into RAM and locks it there. With flags, this is `mlock2`. */
  mlock(address: number, length: number, flags: number = 0): Operation<number> {
    return flags === 0
      ? this.syscall("mlock", address, length)
      : this.syscall("mlock2", address, length, flags);
  }

  /** Unlocks a range. */
  munlock(address: number, length: number): Operation<number> {
    return this.syscall("munlock", address, length);
  }

  /** Locks all that is mapped now (`MCL_CURRENT`), all that is mapped later (`MCL_FUTURE`), or both. */
  mlockall(flags: number): Operation<number> {
    return this.syscall("mlockall", flags);
  }

  /** Unlocks everything, and ends `MCL_FUTURE`. */
  munlockall(): Operation<number> {
    return this.syscall("munlockall");
  }

  /** Moves the end of the heap, and returns where it then is. `brk(0)` only asks. */
  brk(address: number): Operation<number> {
    return this.syscall("brk", address);
  }

  /** Checks that a range is mapped. Files are memory, so there is nothing to write back. */
  msync(address: number, length: number, flags: number): Operation<number> {
    return this.syscall("msync", address, length, flags);
  }

  /** Waits on a 32-bit word if it holds `value`, or wakes up to `value` of its waiters. */
  futex(
    address: number,
    operation: number,
    value: number,
    timeout: Timespec | number = 0,
    address2: number = 0,
    bitset: number = 0,
  ): Operation<number> {
    return this.call(
      "futex",
      address,
      operation,
      value,
      input(TIMESPEC, timeout),
      address2,
      bitset,
    );
  }
}
