import { F_GETFD, F_GETLK, F_OFD_GETLK } from "../../../abi/fcntl.ts";
import { FLOCK, type Flock } from "../../../abi/file_structs.ts";
import { PAGE_SIZE } from "../../../abi/mman.ts";
import { POLLFD, SIGSET, STAT, type Stat, TIMESPEC, type Timespec } from "../../../abi/structs.ts";
import { toBytes } from "../../../abi/text.ts";
import type { Operation, Steps } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, inputBytes, output, outputEnds, type Pointee } from "./pointee.ts";
import { inputSet } from "./signal.ts";

/** The most that one call moves through the script's stack: a full pipe. */
const CHUNK_SIZE = 16 * PAGE_SIZE;

/**
 * Reading, writing and everything else that is done with a descriptor.
 *
 * @internal
 */
export class DescriptorSys extends BaseSys {
  /** Reads into guest memory, and returns how many bytes; 0 at the end. */
  read(descriptor: number, address: number, length: number): Operation<number> {
    return this.syscall("read", descriptor, address, length);
  }

  /** Writes from guest memory, and returns how many bytes. */
  write(descriptor: number, address: number, length: number): Operation<number> {
    return this.syscall("write", descriptor, address, length);
  }

  /** `read` at an offset, without moving the position. */
  pread(descriptor: number, address: number, length: number, offset: number): Operation<number> {
    return this.syscall("pread64", descriptor, address, length, offset);
  }

  /** `write` at an offset, without moving the position. */
  pwrite(descriptor: number, address: number, length: number, offset: number): Operation<number> {
    return this.syscall("pwrite64", descriptor, address, length, offset);
  }

  /** One `read` of up to `length` bytes, and at most 64 KiB. Empty at the end. */
  readBytes(descriptor: number, length: number = CHUNK_SIZE): Operation<Uint8Array | -1> {
    return this.fetch(
      Math.min(length, CHUNK_SIZE),
      (buffer) => this.call("read", descriptor, buffer, buffer.size),
    );
  }

  /** Reads to the end, as UTF-8 text. */
  readAll(descriptor: number): Operation<string | -1> {
    return this.steps(function* () {
      const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
      for (let text = "";;) {
        const bytes = yield* this.readBytes(descriptor, PAGE_SIZE);
        if (bytes === -1) return -1;
        if (bytes.length === 0) return text + decoder.decode();
        text += decoder.decode(bytes, { stream: true });
      }
    });
  }

  /** Writes until all is written or a write fails. Returns the number of bytes. */
  writeAll(descriptor: number, data: string | Uint8Array): Operation<number> {
    const bytes = toBytes(data);
    return this.steps(() => this.writeAllSteps(descriptor, bytes));
  }

  private *writeAllSteps(descriptor: number, bytes: Uint8Array): Steps<number> {
    for (let done = 0; done < bytes.length;) {
      const chunk = bytes.subarray(done, done + PAGE_SIZE);
      const written = yield* this.call("write", descriptor, inputBytes(chunk), chunk.length);
      if (written < 0) return written;
      done += written;
    }
    return bytes.length;
  }

  /** Closes a descriptor. */
  close(descriptor: number): Operation<number> {
    return this.syscall("close", descriptor);
  }

  /** Copies a descriptor to the lowest free number. */
  dup(descriptor: number): Operation<number> {
    return this.syscall("dup", descriptor);
  }

  /** Makes `wanted` a copy of `descriptor`, closing what it was. */
  dup2(descriptor: number, wanted: number): Operation<number> {
    return this.steps(function* () {
      if (descriptor !== wanted) return yield* this.syscall("dup3", descriptor, wanted, 0);
      return (yield* this.fcntl(descriptor, F_GETFD)) < 0 ? -1 : wanted;
    });
  }

  /**
   * Copies a descriptor, or reads or sets its flags, seals, locks or capacity. A lock is an object,
   * in which `F_GETLK` and `F_OFD_GETLK` leave their answer.
   */
  fcntl(
    descriptor: number,
    command: number,
    argument: number | Partial<Flock> = 0,
  ): Operation<number> {
    const lock = input(FLOCK, argument);
    const answers = typeof lock === "object" && (command === F_GETLK || command === F_OFD_GETLK);
    return this.call(
      "fcntl",
      descriptor,
      command,
      answers ? { ...lock, ...output(FLOCK, argument as Flock) as Pointee } : lock,
    );
  }

  /** Locks or unlocks a whole file: `LOCK_SH`, `LOCK_EX` or `LOCK_UN`, and perhaps `LOCK_NB`. */
  flock(descriptor: number, operation: number): Operation<number> {
    return this.syscall("flock", descriptor, operation);
  }

  /** Gives a range of a file its pages now, or with `FALLOC_FL_PUNCH_HOLE` frees them. */
  fallocate(descriptor: number, mode: number, offset: number, length: number): Operation<number> {
    return this.syscall("fallocate", descriptor, mode, offset, length);
  }

  /** Copies up to `length` bytes from a file's position to a descriptor, and returns how many. */
  sendfile(descriptor: number, source: number, length: number): Operation<number> {
    return this.syscall("sendfile", descriptor, source, 0, length);
  }

  /** Makes an open folder the working folder. */
  fchdir(descriptor: number): Operation<number> {
    return this.syscall("fchdir", descriptor);
  }

  /** Moves the position, and returns it. */
  lseek(descriptor: number, offset: number, whence: number): Operation<number> {
    return this.syscall("lseek", descriptor, offset, whence);
  }

  /** Sets a file's length. */
  ftruncate(descriptor: number, length: number): Operation<number> {
    return this.syscall("ftruncate", descriptor, length);
  }

  /** Sets an open file's permission bits. */
  fchmod(descriptor: number, mode: number): Operation<number> {
    return this.syscall("fchmod", descriptor, mode);
  }

  /** Fills `stat` with what an open file is. */
  fstat(descriptor: number, stat: Partial<Stat> | number): Operation<number> {
    return this.call("fstat", descriptor, output(STAT, stat));
  }

  /** Makes a pipe, and fills `ends` with its reading and its writing descriptor. */
  pipe(ends: number[], flags: number = 0): Operation<number> {
    return this.call("pipe2", outputEnds(ends), flags);
  }

  /** Waits until a descriptor is ready, sets each `revents`, and returns how many have any. */
  ppoll(
    descriptors: { fd: number; events: number; revents?: number }[],
    timeout: Timespec | null = null,
    mask?: readonly number[],
  ): Operation<number> {
    const array: Pointee = {
      size: descriptors.length * POLLFD.size,
      contents: () => Uint8Array.from(descriptors.flatMap((entry) => [...POLLFD.encode(entry)])),
      receive: (bytes) =>
        descriptors.forEach((entry, index) =>
          entry.revents = POLLFD.decode(bytes.subarray(index * POLLFD.size)).revents
        ),
    };
    return this.call(
      "ppoll",
      array,
      descriptors.length,
      input(TIMESPEC, timeout ?? 0),
      mask ? inputSet(mask) : 0,
      SIGSET.size,
    );
  }
}
