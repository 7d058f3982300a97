// `AF_UNIX` sockets, as a kernel module. Read `socket.ts` first, and then `stream_socket.ts`.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import { settingsFiles } from "../../kernel/procfs/settings.ts";
import { checkSockets } from "./check_sockets.ts";
import { connectionSyscalls } from "./connections.ts";
import { socket, socketpair } from "./create.ts";
import { receiveSyscalls } from "./receive.ts";
import { sendSyscalls } from "./send.ts";
import { SOCKET_RANGES, Sockets } from "./sockets.ts";
import { optionSyscalls } from "./sockopt.ts";

/** The calls that find all they need through their descriptor. */
const ON_A_SOCKET = [...connectionSyscalls, ...sendSyscalls, ...receiveSyscalls, ...optionSyscalls];

/** Adds sockets to a kernel. */
export function socketModule(kernel: Kernel): Subsystem {
  const sockets = new Sockets(kernel, kernel.config.limits);
  const { inFlight, limits } = sockets;
  return {
    syscalls: [socket(sockets), socketpair(sockets), ...ON_A_SOCKET],
    procFiles: () =>
      settingsFiles(
        limits,
        SOCKET_RANGES,
        (name) => name === "max_dgram_qlen" ? "sys/net/unix" : "sys/net/core",
      ),
    heldFiles: () => [...inFlight.all].flatMap(({ files }) => files),
    check: () => checkSockets(sockets),
    shutDown: () => inFlight.collectGarbage(),
  };
}
