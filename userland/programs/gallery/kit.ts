// What the gallery's programs share. All of it checks for errors, so that each program has just
// the one bug that it is about.

import {
  EINTR,
  IPC_PRIVATE,
  IPC_RMID,
  PAGE_SIZE,
  type Script,
  SEM_UNDO,
  SETVAL,
  SIGKILL,
  type Sys,
} from "kernlet";

/** Steps that end with an exit status. */
export type Task = Generator<unknown, number>;

/** Runs `body` with a page of shared memory, which goes away with its last user. */
export function* withPage(sys: Sys, body: (page: number) => Task): Task {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  if (id === -1) return 1;
  const page = yield* sys.shmat(id, 0, 0);
  yield* sys.shmctl(id, IPC_RMID);
  return page === -1 ? 1 : yield* body(page);
}

/** Runs `body` with a set of semaphores that start at `values`, and then removes it. */
export function* withSemaphores(
  sys: Sys,
  values: readonly number[],
  body: (set: number) => Task,
): Task {
  const set = yield* sys.semget(IPC_PRIVATE, values.length, 0o600);
  if (set === -1) return 1;
  for (const [num, value] of values.entries()) yield* sys.semctl(set, num, SETVAL, value);
  const status = yield* body(set);
  yield* sys.semctl(set, 0, IPC_RMID);
  return status;
}

/** Adds `op` to a semaphore, waiting if need be. A process that cannot do so exits. */
export function* change(
  sys: Sys,
  set: number,
  num: number,
  op: number,
  flags: number = 0,
): Generator<unknown, void> {
  while ((yield* sys.semop(set, [{ num, op, flags }])) === -1) {
    if (sys.errno !== EINTR) yield* sys.exit(1);
  }
}

/** Takes a semaphore as a lock, which is given back if its holder dies. */
export function lock(sys: Sys, set: number, num: number = 0): Generator<unknown, void> {
  return change(sys, set, num, -1, SEM_UNDO);
}

/** Gives such a lock back. */
export function unlock(sys: Sys, set: number, num: number = 0): Generator<unknown, void> {
  return change(sys, set, num, +1, SEM_UNDO);
}

/** Runs each worker in a child. If one fails, it ends the others, who may be waiting for it. */
export function* together(sys: Sys, ...workers: Script[]): Task {
  const running = new Set<number>();
  let failed = false;
  for (const worker of workers) {
    const child: number = failed ? -1 : yield* sys.fork(worker);
    if (child === -1) failed = true;
    else running.add(child);
  }
  while (running.size > 0 && !failed) {
    const ending = { status: 0 };
    const child = yield* sys.waitpid(-1, ending);
    running.delete(child);
    failed = child === -1 ? sys.errno !== EINTR : ending.status !== 0;
  }
  for (const child of running) yield* sys.kill(child, SIGKILL);
  return failed ? 1 : 0;
}
