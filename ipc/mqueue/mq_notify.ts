// `mq_notify`: one process at a time can ask to hear, once, when a message comes to an empty queue
// for which no receiver waits.
//
// For `SIGEV_THREAD` the kernel starts no thread. The C library passes a netlink socket in place of
// the signal, and a pointer to a cookie in place of the value. The cookie comes back on the socket.

import { EBADF, EBUSY, EINVAL, ENOMEM } from "../../abi/errno.ts";
import { SI_MESGQ, SIGEV_NONE, SIGEV_SIGNAL, SIGEV_THREAD } from "../../abi/sigaction.ts";
import { SIGRTMAX } from "../../abi/signals.ts";
import { SIGEVENT } from "../../abi/structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { signalProcess } from "../../kernel/signals/send.ts";
import { sentBy, withValue } from "../../kernel/signals/signal_info.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyIn, readStruct } from "../../mm/user_copy.ts";
import { holdSocket } from "../socket/descriptors.ts";
import { NetlinkSocket } from "../socket/netlink_socket.ts";
import type { Registration } from "./posix_queue.ts";
import { holdQueue } from "./queue_file.ts";

const COOKIE_SIZE = 32;
/** What the cookie's last byte says has happened. */
const NOTIFY_WOKENUP = 1, NOTIFY_REMOVED = 2;

type Sigevent = ReturnType<typeof SIGEVENT.decode>;

/** Where a cookie is to go, and the cookie. */
interface Cookie {
  readonly socket: NetlinkSocket;
  readonly bytes: Uint8Array;
}

function readCookie(thread: Thread, { value, signo: descriptor }: Sigevent): Cookie | number {
  const bytes = new Uint8Array(COOKIE_SIZE);
  const socket = copyIn(thread.space, Number(value), bytes) || holdSocket(thread, descriptor);
  if (typeof socket === "number") return socket;
  return socket instanceof NetlinkSocket ? { socket, bytes } : -EINVAL;
}

/** The packet is made now, so that the notification cannot fail for want of memory. */
function byCookie({ socket, bytes }: Cookie): Registration["end"] | undefined {
  const packet = socket.allocate(COOKIE_SIZE);
  return packet && ((sender) => {
    packet.bytes.set(bytes);
    packet.bytes[COOKIE_SIZE - 1] = sender ? NOTIFY_WOKENUP : NOTIFY_REMOVED;
    socket.deliver(packet);
  });
}

function bySignal({ process }: Thread, signo: number, value: bigint): Registration["end"] {
  const { image } = process;
  return (sender) => {
    // A program that the process has run since then never asked for the signal.
    if (!sender || signo === 0 || process.image !== image) return;
    signalProcess(
      process.leader,
      { ...sentBy(sender, signo, SI_MESGQ), ...withValue(value) },
      process.kernel.running,
    );
  };
}

/** Registers the caller, or with no event takes its registration back. */
export const mqNotify: Syscall = defineSyscall({
  name: "mq_notify",
  args: [arg.int("descriptor"), arg.address("event")],
  handler(thread, descriptor, address): number {
    const event = address === 0 ? undefined : readStruct(thread.space, address, SIGEVENT);
    if (typeof event === "number") return event;
    if (event && ![SIGEV_SIGNAL, SIGEV_NONE, SIGEV_THREAD].includes(event.notify)) return -EINVAL;
    const signo = event?.notify === SIGEV_SIGNAL ? event.signo : 0;
    if (signo < 0 || signo > SIGRTMAX) return -EINVAL;
    const cookie = event?.notify === SIGEV_THREAD ? readCookie(thread, event) : undefined;
    if (typeof cookie === "number") return cookie;
    const queue = holdQueue(thread, descriptor)?.inode;
    if (!queue) return -EBADF;

    const { pid } = thread;
    if (!event) {
      queue.unregisterOwner(pid);
      return 0;
    }
    if (queue.registration) {
      return refuse(thread, EBUSY, `pid ${queue.registration.pid} is registered already`);
    }
    const end = cookie ? byCookie(cookie) : bySignal(thread, signo, event.value);
    if (!end) return -ENOMEM;
    // A message for a receiver that waits already notifies nobody.
    thread.kernel.footprint?.writes("waiters");
    queue.hasHadRegistration = true;
    queue.registration = { pid, notify: event.notify, signo, end };
    return 0;
  },
});
