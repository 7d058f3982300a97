// signalfd: signals are read from a descriptor instead of being handled.
//
// The file holds only a mask. The signals are those of whichever thread reads or polls it, so a
// child that inherits the descriptor reads its own.

import { EAGAIN, EBADF, EINVAL, EMFILE, ENFILE, ENOMEM } from "../../abi/errno.ts";
import { POLLIN } from "../../abi/fcntl.ts";
import { SFD_CLOEXEC, SFD_NONBLOCK } from "../../abi/poll.ts";
import { SIGNALFD_INFO } from "../../abi/poll_structs.ts";
import { SIGSET } from "../../abi/structs.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { AnonymousInode, openAnonymous } from "../fs/anonymous_inode.ts";
import type { Attributes, FileUse, Transfer } from "../fs/inode.ts";
import { Readiness, type ReadinessListener } from "../fs/readiness.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Blocking, ERESTARTSYS } from "../scheduling/wait.ts";
import { takeSignal } from "../signals/deliver.ts";
import { valueBits } from "../signals/signal_info.ts";
import { hasSignal, UNBLOCKABLE } from "../signals/signal_sets.ts";
import { touchBlockedSignals } from "../signals/touches.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

/** Where each process's new signals are announced. */
export class SignalArrivals {
  #byProcess: WeakMap<Process, Readiness> | undefined;

  of(process: Process): Readiness {
    const readiness = (this.#byProcess ??= new WeakMap()).get(process) ?? new Readiness();
    this.#byProcess.set(process, readiness);
    return readiness;
  }

  announce(process: Process): void {
    this.#byProcess?.get(process)?.announce(POLLIN);
  }
}

/**
 * A listener hears of the signals of the process that added it. So, as in Linux, an epoll that a
 * child inherits is not told of the child's signals.
 */
class CallersReadiness extends Readiness {
  constructor(private readonly kernel: Kernel, private readonly arrivals: SignalArrivals) {
    super();
  }

  override listen(listener: ReadinessListener, isExclusive?: boolean): () => void {
    return this.arrivals.of(this.kernel.running!.process).listen(listener, isExclusive);
  }
}

class SignalFile extends AnonymousInode {
  override readonly readiness: Readiness;

  constructor(
    private readonly kernel: Kernel,
    arrivals: SignalArrivals,
    attributes: Attributes,
    public mask: bigint,
  ) {
    super(attributes);
    this.readiness = new CallersReadiness(kernel, arrivals);
  }

  /** Every step reads the signals of its process already. */
  override touches(footprint: Footprint, use: FileUse): void {
    if (use !== "close") touchBlockedSignals(footprint);
  }

  override causes(): object[] {
    const { signals, process } = this.kernel.running!;
    return [...signals.pending.queue, ...process.pending.queue].map(({ info }) => info).filter((
      { signo },
    ) => hasSignal(this.mask, signo));
  }

  override *read({ file, buffer }: Transfer): Blocking {
    const reader = this.kernel.running!;
    if (buffer.remaining < SIGNALFD_INFO.size) return -EINVAL;
    while (!this.#hasSignalFor(reader)) {
      if (file.nonblocking) return -EAGAIN;
      if (reader.signals.isSignalled) return -ERESTARTSYS;
      const stopListening = this.readiness.listen(() => this.kernel.scheduler.wake(reader));
      yield { reason: `a signal for signalfd ${this.number}` };
      stopListening();
      if (reader.signals.killedBy) return -ERESTARTSYS;
    }
    let done = 0;
    while (buffer.remaining >= SIGNALFD_INFO.size) {
      const info = takeSignal(reader, this.mask);
      if (!info) break;
      buffer.fillFrom(SIGNALFD_INFO.encode({ ...info, pointer: valueBits(info) }));
      if (buffer.error) break;
      done += SIGNALFD_INFO.size;
    }
    return done || buffer.error;
  }

  override poll(): number {
    return this.#hasSignalFor(this.kernel.running!) ? POLLIN : 0;
  }

  #hasSignalFor({ signals, process }: Thread): boolean {
    return ((signals.pending.set | process.pending.set) & this.mask) !== 0n;
  }
}

/** Makes a `signalfd`, or changes the mask of one. */
export function signalfd4(arrivals: SignalArrivals): Syscall {
  return defineSyscall({
    name: "signalfd4",
    args: [
      arg.int("descriptor"),
      arg.address("mask"),
      arg.size("setSize"),
      arg.flags("flags", { SFD_NONBLOCK, SFD_CLOEXEC }),
    ],
    transientErrors: [EMFILE, ENFILE, ENOMEM],
    canMeet: (_errno, [descriptor]) => descriptor === -1,
    touches(footprint, [descriptor]): void {
      if (descriptor !== -1) footprint.touchesAll();
    },
    handler(thread, descriptor, address, setSize, flags): number {
      const { kernel, space, files, process } = thread;
      if (setSize !== SIGSET.size) return -EINVAL;
      const set = readStruct(space, address, SIGSET);
      if (typeof set === "number") return set;
      if (flags & ~(SFD_NONBLOCK | SFD_CLOEXEC)) return -EINVAL;
      const mask = set.bits & ~UNBLOCKABLE;
      if (descriptor === -1) {
        return openAnonymous(
          thread,
          "signalfd",
          flags,
          (attributes) => new SignalFile(kernel, arrivals, attributes, mask),
        );
      }
      const inode = files.file(descriptor)?.inode;
      if (!(inode instanceof SignalFile)) return inode ? -EINVAL : -EBADF;
      inode.mask = mask;
      arrivals.announce(process);
      return descriptor;
    },
  });
}
