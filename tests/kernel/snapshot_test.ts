import { assert, assertEquals, assertMatch } from "@std/assert";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { runChecked } from "../support/scenario.ts";

Deno.test("a snapshot at the read-only fault shows the walk, and one frame in two processes", () => {
  const seen = [];
  runChecked(PROGRAMS.readonly.script, {
    watcher: (event, inspect) => seen.push([event, inspect()]),
  });
  const index = seen.findIndex(([event]) => event.resolution === "forbidden");
  const [{ walk, address }, { processes, objects }] = seen[index];
  assertEquals(walk.map(({ level, bits }) => [level, bits]), [
    [2, "-------V"],
    [1, "-------V"],
    [0, "-A-U--RV"],
  ]);
  const { frame } = walk[2];
  assertEquals(objects[0].frames, [[0, frame]]);
  assertMatch(objects[0].description, /shm_nattch 3/);
  assertEquals(processes[1].space.pages.find((page) => page.address === address).frame, frame);
  assert(processes[0].space.pages.some((page) => page.frame === frame));
  assert(processes[0].space === seen[index - 1][1].processes[0].space, "unchanged, so not remade");
});

Deno.test("onEvent is given the event and nothing else, so a variadic function will do", () => {
  const events = [];
  runChecked(function* () {}, { onEvent: events.push.bind(events) });
  assertEquals(events.map(({ kind }) => kind), ["syscall", "exit"]);
});
