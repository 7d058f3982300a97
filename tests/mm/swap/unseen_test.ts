// Paging changes nothing that a program does: not its results, its other faults or its schedule.

import { assert, assertEquals } from "@std/assert";
import { formatEvent, Machine } from "kernlet";
import { UTILITIES } from "kernlet/programs";
import { runCases } from "../../../tools/conform/run_cases.ts";
import { ROOT } from "../../support/command.ts";
import { compileText, crossBuild, hostTest } from "../../support/host.ts";
import { POLICY_NAMES } from "./support.ts";

/** The trace without paging, and with each event's step. What the MMU met in a fault is left out. */
function traceOf(program, argv, options) {
  const lines = [];
  let evictions = 0;
  const watcher = (event, inspect) => {
    if (event.kind === "eviction") evictions++;
    else if (event.kind === "switch") lines.push(`${formatEvent(event)} at ${inspect().step}`);
    else if (event.kind !== "swap-in" && event.resolution !== "swapped in") {
      lines.push(formatEvent({ ...event, cause: "" }));
    }
  };
  const { status, steps, stdout } = new Machine({ memory: 2 ** 24, ...options, watcher })
    .run(program, argv);
  return [{ status, steps, stdout, lines }, evictions];
}

function requireUnseen(program, argv, options, resident) {
  const [usual] = traceOf(program, argv, options);
  assertEquals(usual.status, 0);
  for (const replace of POLICY_NAMES) {
    const [paged, evictions] = traceOf(program, argv, { ...options, resident, replace });
    assertEquals(paged, usual, replace);
    assert(evictions > 5);
  }
}

Deno.test("a shell's pipelines run just the same in 3 pages, under any schedule", () => {
  const line = "cd /tmp; ring > a; cow >> a; cat a a a | grep page | wc; share & repair; wait";
  for (const seed of [undefined, 1, 2]) {
    requireUnseen(UTILITIES.sh, ["sh", "-c", line], { utilities: UTILITIES, seed }, 3);
  }
});

hostTest(
  "so does a binary with threads, in the 4 pages that one instruction may need",
  async (folder) => {
    const binary = await crossBuild(folder, "-pthread", `${ROOT}/userland/programs/c/threads.c`);
    requireUnseen(binary, ["threads"], {}, 4);
    requireUnseen(binary, ["threads"], { seed: 3 }, 12);
  },
);

hostTest(
  "4 pages are enough for a store that lies across two, to two that must be copied",
  async (folder) => {
    const source = String.raw`
    #include <sys/wait.h>
    #include <unistd.h>
    _Alignas(4096) char pages[8][4096] = {1};
    void store(char *address);
    __asm__(".text; .option norelax; .balign 4096; .skip 4094; store: .4byte 0x00a53023; ret");
    int main(void) {
      int status;
      for (int page = 0; page < 8; page++) pages[page][0] = 1;
      if (fork() == 0) store(pages[1] - 4), _exit(0);
      wait(&status);
      return status != 0;
    }`;
    const binary = await compileText(folder, "store.c", source, "-static");
    const newest = () => ({
      replacement: { pickVictim: (frames) => [...frames].findLast((one) => !frames.isPinned(one)) },
    });
    for (const options of [{ replace: "fifo" }, { modules: [newest] }]) {
      assertEquals(new Machine({ resident: 4, ...options }).run(binary).status, 0);
    }
  },
);

for (const replace of POLICY_NAMES) {
  Deno.test(`every conformance case passes under ${replace}, with 4 resident pages and with 24`, () => {
    for (const resident of [4, 24]) {
      assertEquals(runCases({ resident, replace }).filter(({ verdict }) => verdict !== "pass"), []);
    }
  });
}
