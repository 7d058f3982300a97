// Priority-inheritance futexes, FUTEX_WAKE_OP, futex_waitv and get_robust_list.

import { assertEquals } from "@std/assert";
import {
  EAGAIN,
  EDEADLK,
  EINVAL,
  ENOSYS,
  EPERM,
  ESRCH,
  ETIMEDOUT,
  FUTEX_CMP_REQUEUE,
  FUTEX_CMP_REQUEUE_PI,
  FUTEX_LOCK_PI,
  FUTEX_LOCK_PI2,
  FUTEX_OWNER_DIED,
  FUTEX_TRYLOCK_PI,
  FUTEX_UNLOCK_PI,
  FUTEX_WAIT,
  FUTEX_WAIT_REQUEUE_PI,
  FUTEX_WAITERS,
  FUTEX_WAKE,
  FUTEX_WAKE_OP,
  SIGUSR1,
} from "kernlet";
import { BASE, mapAt, READ_WRITE, SHARED } from "../support/memory.ts";
import {
  fails,
  inChild,
  record,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../support/scenario.ts";

const [LOCK, OTHER, SCRATCH] = [BASE, BASE + 4, BASE + 64];

function sharedPage(sys) {
  return mapAt(sys, BASE, 1, READ_WRITE, SHARED);
}

function* holds(sys, bits = 0) {
  assertEquals(yield* sys.load32(LOCK), ((yield* sys.getpid()) | bits) >>> 0);
}

scenario("a lock's word names its holder, who alone may unlock it", function* (sys) {
  yield* sharedPage(sys);
  yield* succeeds(sys, sys.futex(LOCK, FUTEX_LOCK_PI, 0));
  yield* holds(sys);
  yield* fails(sys, EDEADLK, sys.futex(LOCK, FUTEX_TRYLOCK_PI, 0));
  yield* inChild(sys, function* () {
    yield* fails(sys, EPERM, sys.futex(LOCK, FUTEX_UNLOCK_PI, 0));
    yield* fails(sys, EAGAIN, sys.futex(LOCK, FUTEX_TRYLOCK_PI, 0));
    yield* fails(sys, ETIMEDOUT, sys.futex(LOCK, FUTEX_LOCK_PI2, 0, { sec: 1, nsec: 0 }));
  });
  yield* holds(sys, FUTEX_WAITERS);
  yield* succeeds(sys, sys.futex(LOCK, FUTEX_UNLOCK_PI, 0));
  assertEquals(yield* sys.load32(LOCK), 0);
  yield* sys.store32(LOCK, 999);
  yield* fails(sys, ESRCH, sys.futex(LOCK, FUTEX_LOCK_PI, 0));
});

scenario(
  "a lock goes to its waiters in order, and no signal or plain wake ends their wait",
  function* (sys) {
    yield* sharedPage(sys);
    yield* record(sys, SIGUSR1);
    yield* sys.futex(LOCK, FUTEX_LOCK_PI, 0);
    const take = function* () {
      yield* succeeds(sys, sys.futex(LOCK, FUTEX_LOCK_PI, 0));
      yield* holds(sys, FUTEX_WAITERS);
      yield* sys.futex(LOCK, FUTEX_UNLOCK_PI, 0);
      yield* sys.exit(yield* sys.fetchAdd32(OTHER, 1));
    };
    const children = [yield* sys.fork(take), yield* sys.fork(take), yield* sys.fork(take)];
    yield* sys.sleep(1);
    yield* fails(sys, EINVAL, sys.futex(LOCK, FUTEX_WAKE, 1));
    yield* sys.kill(children[0], SIGUSR1);
    yield* sys.sleep(1);
    yield* sys.futex(LOCK, FUTEX_UNLOCK_PI, 0);
    for (const [index, place] of [2, 0, 1].entries()) {
      assertEquals(yield* statusOf(sys, children[index]), place << 8);
    }
  },
);

scenario("the waiter of a holder that dies gets the lock, marked", function* (sys) {
  yield* sharedPage(sys);
  yield* sys.fork(function* () {
    yield* sys.futex(LOCK, FUTEX_LOCK_PI, 0);
    yield* sys.sleep(5);
  });
  yield* sys.sleep(1);
  yield* succeeds(sys, sys.futex(LOCK, FUTEX_LOCK_PI, 0));
  yield* holds(sys, FUTEX_WAITERS | FUTEX_OWNER_DIED);
});

scenario("the lock that would close a circle of waits is EDEADLK", function* (sys) {
  yield* sharedPage(sys);
  yield* sys.futex(LOCK, FUTEX_LOCK_PI, 0);
  yield* sys.fork(function* () {
    yield* sys.futex(OTHER, FUTEX_LOCK_PI, 0);
    yield* succeeds(sys, sys.futex(LOCK, FUTEX_LOCK_PI, 0));
  });
  yield* sys.sleep(1);
  yield* fails(sys, EDEADLK, sys.futex(OTHER, FUTEX_LOCK_PI, 0));
});

Deno.test("a deadlock report names a lock's holder", () => {
  const { blocked } = runChecked(function* (sys) {
    yield* sharedPage(sys);
    yield* sys.futex(LOCK, FUTEX_LOCK_PI, 0);
    yield* inChild(sys, function* () {
      yield* sys.futex(LOCK, FUTEX_LOCK_PI, 0);
    });
  });
  assertEquals(blocked[1].waitsFor, `the futex at 0x${LOCK.toString(16)}, held by pid 2`);
});

scenario("a requeue gives a free lock to one waiter, and queues the rest for it", function* (sys) {
  yield* sharedPage(sys);
  const wait = function* () {
    yield* succeeds(sys, sys.futex(OTHER, FUTEX_WAIT_REQUEUE_PI, 0, 0, LOCK));
    yield* holds(sys, FUTEX_WAITERS);
    yield* succeeds(sys, sys.futex(LOCK, FUTEX_UNLOCK_PI, 0));
  };
  const children = [yield* sys.fork(wait), yield* sys.fork(wait)];
  yield* sys.sleep(1);
  yield* fails(sys, EINVAL, sys.futex(OTHER, FUTEX_CMP_REQUEUE, 1, 9, LOCK));
  yield* fails(sys, EINVAL, sys.futex(OTHER, FUTEX_CMP_REQUEUE_PI, 1, 9, SCRATCH));
  yield* fails(sys, EAGAIN, sys.futex(OTHER, FUTEX_CMP_REQUEUE_PI, 1, 9, LOCK, 1));
  assertEquals(yield* sys.futex(OTHER, FUTEX_CMP_REQUEUE_PI, 1, 9, LOCK), 2);
  for (const child of children) assertEquals(yield* statusOf(sys, child), 0);
});

scenario(
  "FUTEX_WAKE_OP changes the second word, and wakes it if its old value passes",
  function* (sys) {
    yield* sharedPage(sys);
    for (const word of [LOCK, OTHER]) {
      yield* sys.fork(function* () {
        yield* succeeds(sys, sys.futex(word, FUTEX_WAIT, 0));
      });
    }
    yield* sys.sleep(1);
    // Add -2, and wake if the word was below 0.
    const operation = 1 << 28 | 2 << 24 | 0xffe << 12;
    for (const woken of [1, 1, 0]) {
      assertEquals(
        yield* sys.futex(LOCK, FUTEX_WAKE_OP, 9, 9, OTHER, operation),
        woken,
      );
    }
    assertEquals(yield* sys.load32(OTHER), -6 >>> 0);
    yield* fails(sys, ENOSYS, sys.futex(LOCK, FUTEX_WAKE_OP, 9, 9, OTHER, 5 << 28));
  },
);

scenario("futex_waitv says which word was woken, and leaves every queue", function* (sys) {
  yield* sharedPage(sys);
  for (const [index, word] of [LOCK, OTHER].entries()) {
    yield* sys.store64(SCRATCH + 24 * index + 8, BigInt(word));
    yield* sys.store32(SCRATCH + 24 * index + 16, 2);
  }
  const child = yield* sys.fork(function* () {
    yield* sys.exit(yield* sys.syscall("futex_waitv", SCRATCH, 2));
  });
  yield* sys.sleep(1);
  assertEquals(yield* sys.futex(OTHER, FUTEX_WAKE, 1), 1);
  assertEquals(yield* statusOf(sys, child), 1 << 8);
  assertEquals(yield* sys.futex(LOCK, FUTEX_WAKE, 1), 0);
  yield* sys.store32(OTHER, 1);
  yield* fails(sys, EAGAIN, sys.syscall("futex_waitv", SCRATCH, 2));
  yield* fails(sys, EINVAL, sys.syscall("futex_waitv", SCRATCH, 129));
});

scenario("get_robust_list tells of one's own user's threads only", function* (sys) {
  yield* sharedPage(sys);
  const parent = yield* sys.getpid();
  yield* sys.syscall("set_robust_list", SCRATCH, 24);
  yield* inChild(sys, function* () {
    yield* succeeds(sys, sys.syscall("get_robust_list", parent, BASE, BASE + 8));
    assertEquals([yield* sys.load64(BASE), yield* sys.load64(BASE + 8)], [BigInt(SCRATCH), 24n]);
    yield* sys.setuid(1000);
    yield* fails(sys, EPERM, sys.syscall("get_robust_list", parent, BASE, BASE + 8));
    yield* fails(sys, ESRCH, sys.syscall("get_robust_list", 99, BASE, BASE + 8));
  });
}, { uid: 0 });
