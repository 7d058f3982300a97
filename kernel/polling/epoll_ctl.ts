// The calls that make an epoll and say what it watches.

import {
  EBADF,
  EEXIST,
  EINVAL,
  ELOOP,
  EMFILE,
  ENFILE,
  ENOENT,
  ENOMEM,
  EPERM,
} from "../../abi/errno.ts";
import { hex } from "../../abi/names.ts";
import {
  EPOLL_CLOEXEC,
  EPOLL_CTL_ADD,
  EPOLL_CTL_DEL,
  EPOLL_CTL_MOD,
  EPOLLERR,
  EPOLLET,
  EPOLLEXCLUSIVE,
  EPOLLHUP,
  EPOLLIN,
  EPOLLONESHOT,
  EPOLLOUT,
  EPOLLPRI,
  EPOLLRDHUP,
  EPOLLWAKEUP,
} from "../../abi/poll.ts";
import { EPOLL_EVENT } from "../../abi/poll_structs.ts";
import { peek } from "../../mm/peek.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { openAnonymous } from "../fs/anonymous_inode.ts";
import { touchDescriptor } from "../fs/touches.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { Epoll } from "./epoll.ts";
import type { EpollGraph } from "./epoll_graph.ts";

const EVENT_NAMES = arg.flags("events", {
  EPOLLIN,
  EPOLLPRI,
  EPOLLOUT,
  EPOLLERR,
  EPOLLHUP,
  EPOLLRDHUP,
  EPOLLEXCLUSIVE,
  EPOLLWAKEUP,
  EPOLLONESHOT,
  EPOLLET: EPOLLET | 0,
});
/** A pointer to a `struct epoll_event`, which the trace follows. */
const EVENT: arg.Argument = {
  ...arg.address("event"),
  format(word, space): string {
    const bytes = peek(space, EVENT.decode(word), EPOLL_EVENT.size);
    if (bytes.length < EPOLL_EVENT.size) return arg.address("event").format(word, space, 0);
    const { events, data } = EPOLL_EVENT.decode(Uint8Array.from(bytes));
    return `{${EVENT_NAMES.format(events, space, 0)}, ${hex(data)}}`;
  },
};
const ALLOWED_WITH_EXCLUSIVE = EPOLLEXCLUSIVE | EPOLLIN | EPOLLOUT | EPOLLERR | EPOLLHUP | EPOLLET |
  EPOLLWAKEUP;

/** `epoll_create1`. */
export function epollCreate(graph: EpollGraph): Syscall {
  return defineSyscall({
    name: "epoll_create1",
    args: [arg.flags("flags", { EPOLL_CLOEXEC })],
    transientErrors: [EMFILE, ENFILE, ENOMEM],
    touches: touchesNothing,
    handler(thread, flags): number {
      if (flags & ~EPOLL_CLOEXEC) return -EINVAL;
      return openAnonymous(
        thread,
        "eventpoll",
        flags,
        (attributes) => new Epoll(thread.kernel, graph, attributes),
      );
    },
  });
}

/** `epoll_ctl`. */
export function epollCtl(graph: EpollGraph): Syscall {
  return defineSyscall({
    name: "epoll_ctl",
    args: [
      arg.int("epoll"),
      arg.choice("operation", { EPOLL_CTL_ADD, EPOLL_CTL_DEL, EPOLL_CTL_MOD }),
      arg.int("descriptor"),
      EVENT,
    ],
    transientErrors: [ENOMEM],
    canMeet: (_errno, [_epoll, operation]) => operation === EPOLL_CTL_ADD,
    touches(footprint, [epoll, _operation, descriptor], thread): void {
      touchDescriptor(footprint, thread, epoll, "write");
      const inode = touchDescriptor(footprint, thread, descriptor, "poll")?.inode;
      if (inode instanceof Epoll) footprint.touchesAll();
      for (const part of ["readers", "writers"] as const) {
        if (inode) footprint.reads(inode.nameOf(part));
      }
    },
    handler(thread, epollDescriptor, operation, descriptor, address): number {
      const { space, files } = thread;
      const event = operation === EPOLL_CTL_DEL
        ? { events: 0, data: 0n }
        : readStruct(space, address, EPOLL_EVENT);
      if (typeof event === "number") return event;
      const epoll = files.file(epollDescriptor)?.inode;
      const file = files.file(descriptor);
      if (!epoll || !file) return -EBADF;
      const { inode } = file;
      if (!inode.readiness && !inode.kind.isStream) {
        return refuse(thread, EPERM, "the file is always ready, so epoll cannot watch it");
      }
      if (!(epoll instanceof Epoll) || inode === epoll) return -EINVAL;
      if (event.events & EPOLLEXCLUSIVE) {
        if (operation !== EPOLL_CTL_ADD || inode instanceof Epoll) return -EINVAL;
        if (event.events & ~ALLOWED_WITH_EXCLUSIVE) return -EINVAL;
      }

      const interest = epoll.find(file, descriptor);
      switch (operation) {
        case EPOLL_CTL_ADD:
          if (inode instanceof Epoll && !graph.canNest(epoll, inode)) return -ELOOP;
          return interest ? -EEXIST : epoll.add(file, descriptor, event);
        case EPOLL_CTL_DEL:
          if (!interest) return -ENOENT;
          epoll.remove(interest);
          return 0;
        case EPOLL_CTL_MOD:
          if (!interest) return -ENOENT;
          if (interest.events & EPOLLEXCLUSIVE) return -EINVAL;
          epoll.modify(interest, event);
          return 0;
        default:
          return -EINVAL;
      }
    },
  });
}
