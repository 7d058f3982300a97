// A memfd has no name, so it is handed over as a descriptor. Its seals travel with it: the receiver
// can trust what it reads, since not even the sender can change it any more.

import {
  AF_UNIX,
  errnoName,
  F_ADD_SEALS,
  F_SEAL_GROW,
  F_SEAL_SHRINK,
  F_SEAL_WRITE,
  MAP_SHARED,
  MFD_ALLOW_SEALING,
  PAGE_SIZE,
  PROT_READ,
  type Script,
  signalName,
  SOCK_STREAM,
  type Sys,
  WTERMSIG,
} from "kernlet";

/** A sealed memfd is passed over a socket, and nobody can write to it. */
export default function* (sys: Sys): ReturnType<Script> {
  const ends: number[] = [];
  yield* sys.socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
  const child = yield* sys.fork(function* (sys) {
    const message = { text: "", descriptors: [] as number[] };
    yield* sys.recvmsg(ends[1], message);
    const [gift] = message.descriptors;
    const view = yield* sys.mmap(0, PAGE_SIZE, PROT_READ, MAP_SHARED, gift);
    yield* sys.print(`child got "${message.text}", which holds "${yield* sys.loadString(view)}"`);
    if ((yield* sys.writeAll(gift, "more")) < 0) yield* sys.print(`write: ${errnoName(sys.errno)}`);
    yield* sys.store8(view, 0);
  });

  // It is made after the fork, so the socket is the child's only way to get it.
  const memfd = yield* sys.memfd_create("gift", MFD_ALLOW_SEALING);
  yield* sys.writeAll(memfd, "final");
  yield* sys.fcntl(memfd, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_GROW | F_SEAL_SHRINK);
  yield* sys.sendmsg(ends[0], { text: "a gift", descriptors: [memfd] });
  yield* sys.close(memfd);

  const ending = { status: 0 };
  yield* sys.waitpid(child, ending);
  yield* sys.print(`child died of ${signalName(WTERMSIG(ending.status))}`);
}
