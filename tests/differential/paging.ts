// With DIFFERENTIAL_RESIDENT=N, kernlet plays each sequence under every replacement policy, with N
// resident pages and the invariants on.

import { POLICY_NAMES } from "../../machine/options.ts";
import { setting } from "./setting.ts";

/** Whether sequences are played so. */
export const IS_PAGING = Deno.env.has("DIFFERENTIAL_RESIDENT");

/** What is added to the options of each machine that plays a sequence. */
const VARIANTS = IS_PAGING
  ? POLICY_NAMES.map((replace) => ({
    replace,
    resident: setting("DIFFERENTIAL_RESIDENT", 0),
    checkEverySyscall: true,
  }))
  : [{}];

/** Whether two lists of answers are the same. With few resident pages, `mincore` rightly finds fewer than Linux does. */
export function agree(one: string[], other: string[]): boolean {
  const text = (answers: string[]) =>
    answers.map((answer) => IS_PAGING ? answer.replace(/^= 0( [01])+$/, "= 0") : answer).join("\n");
  return text(one) === text(other);
}

/** Plays on each variant. If their answers differ, that is one more answer, which Linux will not have. */
export function onEveryVariant(play: (options) => string[]): string[] {
  const all = VARIANTS.map((options) => play(options));
  const odd = all.findIndex((answers) => !agree(answers, all[0]));
  return odd < 0 ? all[0] : [...all[odd], `that was under ${POLICY_NAMES[odd]}, but fifo differs`];
}
