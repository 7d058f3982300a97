// Sequences that wait: for descriptors, for priority-inheritance locks, and for the processor.

import { Dice } from "../dice.ts";
import { draw, ended, type Moves, repeat } from "./moves.ts";
import { LOCK_MOVES, LOCK_OUTCOMES } from "./moves_futex.ts";
import { EVENT_MOVES, POLLING_OUTCOMES, sharedFiles, WAIT_MOVES } from "./moves_polling.ts";
import { PLAIN_PRIORITY, PRIORITY_MOVES, PRIORITY_OUTCOMES } from "./moves_priority.ts";
import { START_MOVES } from "./moves_process.ts";
import { catching, USUAL } from "./moves_signal.ts";
import type { Abilities, Family, Sequence } from "./sequence.ts";

const STEPS = 30;

/** A sequence keeps to one of these, so that its steps have to do with each other. */
const SUBJECTS: [weight: number, moves: Moves[]][] = [
  [4, [WAIT_MOVES]],
  [3, [WAIT_MOVES, EVENT_MOVES, EVENT_MOVES]],
  [4, [LOCK_MOVES]],
  [1, [PRIORITY_MOVES]],
];

function generate(seed: number, { root, user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const subject = dice.weighted(SUBJECTS);
  const steps = [
    ...subject.includes(PRIORITY_MOVES) ? PLAIN_PRIORITY : [],
    ...subject.includes(WAIT_MOVES) ? sharedFiles(dice) : [],
    ...[...USUAL, "SIGPIPE"].map((name) => `keeper ${catching(dice, name)}`),
    ...repeat(2, () => ["keeper fork", ...repeat(1 + dice.below(2), () => "newest thread")]),
  ];
  const end = steps.length + STEPS;
  while (steps.length < end) {
    steps.push(...draw(dice, dice.chance(90) ? dice.pick(subject) : START_MOVES));
  }
  return { root: !user || (root && dice.chance(40)), steps };
}

/** The family. */
export const POLLING: Family = {
  generate,
  required: ({ user }) => [
    ...POLLING_OUTCOMES,
    ...LOCK_OUTCOMES,
    ...PRIORITY_OUTCOMES,
    ...user ? ended("setpriority", "EACCES") : [],
  ],
};
