// futex, apart from the ways out of blocking, which `blocking_test.ts` has.

import { assertEquals } from "@std/assert";
import {
  CLOCK_REALTIME,
  EAGAIN,
  EFAULT,
  EINVAL,
  ENOSYS,
  ETIMEDOUT,
  FUTEX_CLOCK_REALTIME,
  FUTEX_PRIVATE_FLAG,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
  IPC_PRIVATE,
  PAGE_SIZE,
} from "kernlet";
import { fails, runChecked, scenario, succeeds } from "../support/scenario.ts";
import { BASE, mapAt, READ_WRITE, SHARED } from "../support/memory.ts";

scenario("futex checks its word and its arguments", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* fails(sys, EAGAIN, sys.futex(BASE, FUTEX_WAIT, 1));
  yield* fails(sys, EINVAL, sys.futex(BASE + 1, FUTEX_WAKE, 1));
  yield* fails(sys, EINVAL, sys.futex(BASE, FUTEX_WAKE_BITSET, 1, 0, 0, 0));
  yield* fails(sys, EINVAL, sys.futex(BASE, FUTEX_WAIT, 0, { sec: 0, nsec: 1e9 }));
  yield* fails(sys, EFAULT, sys.futex(BASE + PAGE_SIZE, FUTEX_WAKE, 1));
  yield* fails(sys, ENOSYS, sys.futex(BASE, 2, 1));
});

scenario("waiters meet by memory and not by address, and bitsets pick among them", function* (sys) {
  const id = yield* sys.shmget(IPC_PRIVATE, 4, 0o600);
  const children: number[] = [];
  for (const bitset of [1, 2, 3]) {
    children.push(
      yield* sys.fork(function* () {
        yield* succeeds(
          sys,
          sys.futex(yield* sys.shmat(id, BASE), FUTEX_WAIT_BITSET, 0, 0, 0, bitset),
        );
      }),
    );
  }
  yield* sys.sleep(1);
  const word = yield* sys.shmat(id);
  yield* mapAt(sys, BASE);
  assertEquals(yield* sys.futex(BASE, FUTEX_WAKE, 9), 0);
  assertEquals(yield* sys.futex(word, FUTEX_WAKE | FUTEX_PRIVATE_FLAG, 9), 0);
  assertEquals(yield* sys.futex(word, FUTEX_WAKE_BITSET, 1, 0, 0, 2), 1);
  assertEquals(yield* sys.waitpid(-1), children[1]);
  assertEquals(yield* sys.futex(word, FUTEX_WAKE, 9), 2);
});

scenario("FUTEX_WAIT_BITSET times out at a time, on the clock that is asked for", function* (sys) {
  yield* mapAt(sys, BASE);
  const now = { sec: 0, nsec: 0 };
  yield* sys.clock_gettime(CLOCK_REALTIME, now);
  const until = { sec: now.sec + 5, nsec: 0 };
  yield* fails(
    sys,
    ETIMEDOUT,
    sys.futex(BASE, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, until, 0, 1),
  );
  yield* sys.clock_gettime(CLOCK_REALTIME, now);
  assertEquals(now.sec, until.sec);
});

Deno.test("a futex lock keeps a counter whole under every schedule tried", () => {
  for (let seed = 0; seed < 20; seed++) {
    const { stdout } = runChecked(function* (sys) {
      yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
      for (let child = 0; child < 3; child++) {
        yield* sys.fork(function* () {
          while ((yield* sys.compareExchange32(BASE, 0, 1)) !== 0) {
            yield* sys.futex(BASE, FUTEX_WAIT, 1);
          }
          yield* sys.store32(BASE + 4, (yield* sys.load32(BASE + 4)) + 1);
          yield* sys.fetchAdd32(BASE, -1);
          yield* sys.futex(BASE, FUTEX_WAKE, 1);
        });
      }
      while ((yield* sys.waitpid(-1)) > 0);
      yield* sys.print(yield* sys.load32(BASE + 4));
    }, { seed });
    assertEquals(stdout, "3\n", `seed ${seed}`);
  }
});
