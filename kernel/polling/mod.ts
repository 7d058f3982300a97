// Waiting for many descriptors at once, as a kernel module.

import type { Subsystem } from "../module.ts";
import { epollCreate, epollCtl } from "./epoll_ctl.ts";
import { EpollGraph } from "./epoll_graph.ts";
import { epollPwait, epollPwait2 } from "./epoll_wait.ts";
import { ppoll } from "./ppoll.ts";
import { pselect6 } from "./pselect6.ts";

/** Adds `ppoll`, `pselect6` and the epoll calls to a kernel. */
export function pollingModule(): Subsystem {
  const graph = new EpollGraph();
  return {
    syscalls: [ppoll, pselect6, epollCreate(graph), epollCtl(graph), epollPwait, epollPwait2],
    check: () => graph.check(),
  };
}
