// A server and a client, as different users, share nothing but a key. The modes say what each may
// do: anyone can send to the queue and read the segment, but only the server can write it.
// Changing user takes root, so run this with --uid 0.

import {
  errnoName,
  IPC_CREAT,
  IPC_EXCL,
  IPC_RMID,
  PAGE_SIZE,
  type Script,
  SHM_RDONLY,
  type Sys,
} from "kernlet";

const SERVER = 100;
const CLIENT = 200;
const REQUEST = 1;
const REPLY = 2;

/** Starts both sides, and exits with 0 if both did. */
export default function* (sys: Sys): ReturnType<Script> {
  if ((yield* sys.geteuid()) !== 0) {
    yield* sys.writeAll(
      2,
      "meet becomes two users, which takes root: run it with --uid 0\n",
    );
    return 77;
  }
  yield* sys.fork(server);
  yield* sys.fork(client);
  let failed = false;
  for (const child = { status: 0 }; (yield* sys.waitpid(-1, child)) !== -1;) {
    failed ||= child.status !== 0;
  }
  return failed ? 1 : 0;
}

function* server(sys: Sys): ReturnType<Script> {
  yield* sys.setgid(SERVER);
  yield* sys.setuid(SERVER);
  const key = yield* sys.ftok("/tmp", 1);
  const segment = yield* sys.shmget(
    key,
    PAGE_SIZE,
    IPC_CREAT | IPC_EXCL | 0o644,
  );
  const board = yield* sys.shmat(segment, 0, 0);
  // The queue comes last, so a client that finds it finds the segment too.
  const queue = yield* sys.msgget(key, IPC_CREAT | IPC_EXCL | 0o666);

  const request = { text: "" };
  yield* sys.msgrcv(queue, request, 100, REQUEST);
  yield* sys.storeString(
    board,
    `hello, ${request.text}, from uid ${yield* sys.getuid()}`,
  );
  yield* sys.msgsnd(queue, { type: REPLY, text: "" });

  // The client's goodbye: only now may its objects go.
  yield* sys.msgrcv(queue, request, 100, REQUEST);
  yield* sys.msgctl(queue, IPC_RMID);
  yield* sys.shmctl(segment, IPC_RMID);
}

function* client(sys: Sys): ReturnType<Script> {
  yield* sys.setgid(CLIENT);
  yield* sys.setuid(CLIENT);
  const key = yield* sys.ftok("/tmp", 1);
  let queue = -1;
  for (let tries = 0; (queue = yield* sys.msgget(key, 0)) === -1; tries++) {
    if (tries === 100) return 1;
    yield* sys.sleep(1);
  }
  yield* sys.msgsnd(queue, {
    type: REQUEST,
    text: `uid ${yield* sys.getuid()}`,
  });
  yield* sys.msgrcv(queue, {}, 0, REPLY);

  const segment = yield* sys.shmget(key, 0, 0);
  if ((yield* sys.shmat(segment, 0, 0)) === -1) {
    yield* sys.print(`attaching to write: ${errnoName(sys.errno)}`);
  }
  const board = yield* sys.shmat(segment, 0, SHM_RDONLY);
  yield* sys.print(`attaching to read: ${yield* sys.loadString(board)}`);
  yield* sys.msgsnd(queue, { type: REQUEST, text: "goodbye" });
}
