// The checks of sockets and POSIX queues really fire: each test breaks one thing.

import { assertThrows } from "@std/assert";
import { KernelPanic, O_CREAT, O_RDWR } from "kernlet";
import { PosixQueue } from "../../../ipc/mqueue/posix_queue.ts";
import { ConnectionSocket } from "../../../ipc/socket/connection_socket.ts";
import { Rights } from "../../../ipc/socket/in_flight.ts";
import { Packet } from "../../../ipc/socket/packet.ts";
import { Socket } from "../../../ipc/socket/socket.ts";
import { SocketInode } from "../../../ipc/socket/socket_inode.ts";
import { UnixSocket } from "../../../ipc/socket/unix_socket.ts";
import { inChild, runChecked } from "../../support/scenario.ts";
import { bound, pair } from "../../support/sockets.ts";

function* useEverything(sys) {
  const [near, far] = yield* pair(sys);
  yield* sys.sendmsg(near, { text: "a", descriptors: [0] });
  yield* sys.close(far);
  yield* sys.close(yield* bound(sys, "\0name"));
  const queue = yield* sys.mq_open("/queue", O_RDWR | O_CREAT, 0o600, { maxmsg: 1, msgsize: 1 });
  yield* inChild(sys, function* (sys) {
    yield* sys.mq_notify(queue, { signo: 0 });
  });
  yield* sys.fork(function* (sys) {
    for (const text of "ab") yield* sys.mq_send(queue, text);
  });
  yield* sys.sleep(1);
  yield* sys.mq_receive(queue, {});
}

const nothing = () => {};

/** What the panic must say, and a method with the wrong code to put in its place. */
const DAMAGE = {
  "is leaked": [SocketInode, "closed", nothing],
  "counts 768 bytes in transit, but has 0": [Packet, "free", nothing],
  "is closed, but holds files": [Rights, "drop", nothing],
  "is closed, but keeps its name": [UnixSocket, "close", Socket.prototype.close],
  "was not told that its peer has closed": [ConnectionSocket, "shutDown", nothing],
  "but not the other way round": [UnixSocket, "join", function (peer) {
    this.peer = peer.peer ? undefined : peer;
  }],
  "has ended, but is registered": [PosixQueue, "unregisterOwner", nothing],
  "but need not": [PosixQueue, "removeNext", function () {
    this.messages.pop();
  }],
  "is more than full": [PosixQueue, "put", function (message) {
    this.messages.push(message, message);
  }],
};

for (const [message, [{ prototype }, method, wrong]] of Object.entries(DAMAGE)) {
  Deno.test(`the invariant check finds "${message}"`, () => {
    const right = prototype[method];
    prototype[method] = wrong;
    try {
      assertThrows(() => runChecked(useEverything), KernelPanic, message);
    } finally {
      prototype[method] = right;
    }
  });
}
