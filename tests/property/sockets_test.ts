// Sockets that pass each other around in any way, in processes that end at any point, break no
// invariant and leak nothing. The calls are well formed, so that they get past the first checks.

import fc from "fast-check";
import { assert, assertMatch } from "@std/assert";
import {
  AF_UNIX,
  formatEvent,
  MSG_DONTWAIT,
  MSG_PEEK,
  MSG_WAITALL,
  SIG_IGN,
  SIGPIPE,
  SO_PASSCRED,
  SO_SNDBUF,
  SOCK_DGRAM,
  SOCK_SEQPACKET,
  SOCK_STREAM,
  SOL_SOCKET,
} from "kernlet";
import { runChecked } from "../support/scenario.ts";
import { bound, pair } from "../support/sockets.ts";

const SEED = 20_250_101;

const descriptor = fc.integer({ min: 3, max: 12 });
const name = fc.constantFrom("\0stream", "\0datagram", "/tmp/socket", "");
const type = fc.constantFrom(SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET);
const flags = fc.constantFrom(0, MSG_DONTWAIT, MSG_DONTWAIT, MSG_DONTWAIT | MSG_PEEK, MSG_WAITALL);
const message = fc.record({
  text: fc.constantFrom("", "a", "a", "b".repeat(6000)),
  to: fc.option(name, { nil: undefined, freq: 2 }),
  descriptors: fc.array(descriptor, { maxLength: 3 }),
});

function step(weight, method, ...args) {
  const values = args.map((arg) => arg instanceof fc.Arbitrary ? arg : fc.constant(arg));
  return { weight, arbitrary: fc.tuple(fc.constant(method), ...values) };
}

const anyStep = fc.oneof(
  step(10, "sendmsg", descriptor, message, flags),
  step(4, "recvmsg", descriptor, {}, fc.constantFrom(0, 1, 100), flags),
  step(5, "close", descriptor),
  step(3, "connect", descriptor, name),
  step(1, "socket", AF_UNIX, type),
  step(1, "socketpair", AF_UNIX, type, 0, []),
  step(1, "bind", descriptor, name),
  step(1, "listen", descriptor, 0),
  step(1, "accept", descriptor),
  step(1, "shutdown", descriptor, fc.nat(2)),
  step(1, "setsockopt", descriptor, SOL_SOCKET, fc.constantFrom(SO_PASSCRED, SO_SNDBUF), 1),
  step(2, "fork"),
);

Deno.test("the kernel survives sockets that pass each other around", () => {
  let passed = 0;
  function* play(sys, steps) {
    for (const [index, [method, ...given]] of steps.entries()) {
      if (method === "fork") {
        // The child plays the next few steps too, and may be left waiting in one of them.
        yield* sys.fork((sys) => play(sys, steps.slice(index + 1, index + 4)));
        continue;
      }
      const args = structuredClone(given);
      yield* sys[method](...args);
      if (method === "recvmsg") passed += args[1].descriptors?.length ?? 0;
    }
  }
  const machine = fc.record({ seed: fc.nat(), memory: fc.constantFrom(2 ** 17, 2 ** 20) });
  const steps = fc.array(anyStep, { minLength: 10, maxLength: 40, size: "max" });
  const property = fc.property(machine, steps, (options, steps) => {
    runChecked(function* (sys) {
      yield* sys.sigaction(SIGPIPE, { handler: SIG_IGN });
      yield* sys.listen(yield* bound(sys, "\0stream"), 1);
      yield* sys.connect(yield* sys.socket(AF_UNIX, SOCK_STREAM), "\0stream");
      yield* bound(sys, "\0datagram", SOCK_DGRAM);
      for (const type of [SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET]) yield* pair(sys, type);
      yield* play(sys, steps);
    }, {
      ...options,
      limits: { max_dgram_qlen: 1 },
      onEvent: (event) => assertMatch(formatEvent(event), /^.+$/),
    });
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
  assert(passed > 10, `only ${passed} descriptors were passed`);
});
