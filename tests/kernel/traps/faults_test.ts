// What a refused access does to its process, and what the report says of it.

import { assertEquals } from "@std/assert";
import {
  PAGE_SIZE,
  PROT_NONE,
  PROT_READ,
  SA_NODEFER,
  SEGV_ACCERR,
  SEGV_MAPERR,
  SHM_RDONLY,
  SIG_BLOCK,
  SIG_IGN,
  SIGSEGV,
  type Sys,
} from "kernlet";
import { USER_END } from "../../../mm/page_table.ts";
import { BASE, faultOf, mapAt, page, READ_WRITE } from "../../support/memory.ts";
import { type Helper, inChild, record, runChecked, scenario } from "../../support/scenario.ts";
import { attachNew } from "../../support/segments.ts";

function* assertStoreFaults(sys: Sys, address: number, code: number): Helper {
  const fault = yield* faultOf(sys, function* (sys) {
    yield* sys.store8(address, 1);
  });
  assertEquals([fault?.signo, fault?.code, fault?.addr], [SIGSEGV, code, address]);
}

function* loadNull(sys: Sys): Helper {
  yield* sys.load8(0);
}

scenario("a fault on a mapped page is SEGV_ACCERR, resident or not", function* (sys) {
  yield* mapAt(sys, BASE, 2, PROT_READ);
  yield* sys.load8(BASE);
  yield* mapAt(sys, page(2), 1, PROT_NONE);
  for (const index of [0, 1, 2]) yield* assertStoreFaults(sys, page(index) + 123, SEGV_ACCERR);
});

scenario("a fault on an unmapped page is SEGV_MAPERR, with the exact address", function* (sys) {
  for (const address of [0, 5, BASE + 123, USER_END, 2 ** 50, -1]) {
    yield* assertStoreFaults(sys, address, SEGV_MAPERR);
  }
});

scenario("a store that crosses into a bad page faults there, and writes nothing", function* (sys) {
  yield* attachNew(sys);
  const fault = yield* faultOf(sys, function* (sys) {
    yield* sys.store32(page(1) - 2, 0xffff_ffff);
  });
  assertEquals([fault?.addr, yield* sys.load16(page(1) - 2)], [page(1), 0]);
});

scenario("mprotect and shmdt take effect on a page that was just used", function* (sys) {
  const revocations = [() => sys.mprotect(BASE, 1, PROT_READ), () => sys.shmdt(BASE)];
  yield* attachNew(sys);
  for (const revoke of revocations) {
    yield* inChild(sys, function* (sys) {
      yield* sys.store8(BASE, 1);
      yield* revoke();
      yield* sys.store8(BASE, 2);
    }, SIGSEGV);
  }
  assertEquals(yield* sys.load8(BASE), 1);
});

scenario("a fault while SIGSEGV is blocked kills", function* (sys) {
  const received = yield* record(sys, SIGSEGV);
  yield* sys.sigprocmask(SIG_BLOCK, [SIGSEGV]);
  yield* inChild(sys, loadNull, SIGSEGV);
  assertEquals(received, []);
});

scenario("a fault while SIGSEGV is ignored kills", function* (sys) {
  yield* sys.sigaction(SIGSEGV, { handler: SIG_IGN });
  yield* inChild(sys, loadNull, SIGSEGV);
});

scenario("a fault in the handler kills, and under SA_NODEFER when the stack ends", function* (sys) {
  for (const flags of [0, SA_NODEFER]) {
    yield* sys.sigaction(SIGSEGV, { handler: loadNull, flags });
    yield* inChild(sys, loadNull, SIGSEGV);
  }
});

scenario("a handler that returns runs the access again, until it is repaired", function* (sys) {
  yield* mapAt(sys, BASE, 1, PROT_READ);
  let faults = 0;
  yield* sys.sigaction(SIGSEGV, {
    *handler(sys) {
      if (++faults === 3) yield* sys.mprotect(BASE, PAGE_SIZE, READ_WRITE);
    },
  });
  yield* sys.store32(BASE + 4, 42);
  assertEquals([faults, yield* sys.load32(BASE + 4)], [3, 42]);
});

Deno.test("a fatal fault names the line, the access and the mapping", () => {
  let line = 0;
  const { status, outcome, deaths: [death] } = runChecked(function* (sys) {
    yield* attachNew(sys, 1, SHM_RDONLY);
    line = Number(/:(\d+):\d+/.exec(new Error().stack!)![1]) + 1;
    yield* sys.store32(BASE + 8, 1);
  });
  assertEquals([status, outcome, death.pid, death.cause], [128 + SIGSEGV, "killed", 2, "fault"]);
  assertEquals(death.location, { file: import.meta.filename, line });
  const { address, access, code, mapping } = death.fault!;
  assertEquals([address, access, code], [BASE + 8, "store", SEGV_ACCERR]);
  const name = "segment 0, attached with SHM_RDONLY";
  assertEquals(mapping, { start: BASE, end: page(1), protection: "r--s", name });
});
