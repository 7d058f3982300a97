// How long a socket call may wait: not at all, for `SO_RCVTIMEO` or `SO_SNDTIMEO`, or for ever.

import { EAGAIN, EINTR } from "../../abi/errno.ts";
import { type Blocking, ERESTARTSYS, type WaitQueue } from "../../kernel/scheduling/wait.ts";
import type { Socket } from "./socket.ts";

/** The time that one call has left to wait. */
export class Patience {
  readonly #clock: { readonly now: number };
  readonly #deadline: number;

  constructor(
    { sockets, options }: Socket,
    timeout: "sendTimeout" | "receiveTimeout",
    nonblocking: boolean,
  ) {
    this.#clock = sockets.kernel.clock;
    this.#deadline = this.#clock.now + (nonblocking ? 0 : options[timeout]);
  }

  /** Waits once. Returns 0 if the caller should look again, or else a negated errno. */
  *wait(reason: string, queue: WaitQueue): Blocking {
    const deadline = this.#deadline;
    if (deadline <= this.#clock.now) return -EAGAIN;
    if ((yield { reason, queue, deadline }) !== "interrupted") return 0;
    // Running the call again would start its timeout again.
    return deadline === Infinity ? -ERESTARTSYS : -EINTR;
  }
}
