// Shrinking and printing only run when the kernels differ, so they are tested on their own.

import { assertEquals } from "@std/assert";
import { EACCES, SEGV_MAPERR, SHM_RDONLY, SHM_RND } from "kernlet";
import { describe } from "./describe.ts";
import { generate } from "./generate.ts";
import { ARENA, inAnswerOrder, PICKED, type Sequence, type Step } from "./sequence.ts";
import { shrink } from "./shrink.ts";

const attach: Step = { call: "shmat", args: [0, ARENA + 1, SHM_RDONLY | SHM_RND] };
const load: Step = { call: "load", args: [PICKED + 4, 8] };

function fork(...child: Step[]): Step {
  return { call: "fork", args: [], child };
}

Deno.test("shrinking keeps only the steps that a failure needs, even from within forks", async () => {
  const noise = generate(1, { root: true, limits: false });
  const steps = [...noise.steps, attach, fork(...noise.steps, fork(load)), ...noise.steps];
  const fails = ({ steps }: Sequence) =>
    [attach, load].every((step) => inAnswerOrder(steps).includes(step));
  assertEquals((await shrink({ ...noise, steps }, fails)).steps, [attach, load]);
});

Deno.test("a mismatch is printed by name, with kernlet's answer where it differs", () => {
  const sequence = { root: false, limits: {}, steps: [fork(attach), load] };
  const rest = ["= 0", `fault ${SEGV_MAPERR} ${PICKED + 4}`];
  assertEquals(
    describe(sequence, [`= ${ARENA}`, ...rest], [`errno ${EACCES}`, ...rest]).split("\n"),
    [
      "as a user, limits {}",
      "fork {",
      "  shmat(0, arena+0x1, SHM_RDONLY|SHM_RND) = arena+0x0",
      "    ^ but kernlet: = -1 EACCES",
      "} = 0",
      "load(picked+0x4, 8) SEGV_MAPERR at picked+0x4",
    ],
  );
});
