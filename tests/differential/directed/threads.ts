// Sequences for several threads and processes, with signals and calls that block.

import { Dice } from "../dice.ts";
import { draw, ended, type Moves, repeat } from "./moves.ts";
import * as blocking from "./moves_blocking.ts";
import * as process from "./moves_process.ts";
import * as signal from "./moves_signal.ts";
import type { Abilities, Family, Sequence } from "./sequence.ts";

const STEPS = 50;

const SUBJECTS: [weight: number, moves: Moves][] = [
  [6, signal.SIGNAL_MOVES],
  [2, signal.TIME_MOVES],
  [3, process.LIFE_MOVES],
  [2, process.JOB_MOVES],
  [1, process.ID_MOVES],
  [3, blocking.PIPE_MOVES],
  [3, blocking.IPC_MOVES],
  [2, blocking.FUTEX_MOVES],
];

/** The keeper sets up what all inherit, and starts two processes with a few threads. */
function opening(dice: Dice): string[] {
  const caught = [...signal.USUAL, "SIGPIPE", "SIGSEGV"].filter(() => dice.chance(85));
  return [
    ...blocking.SHARED_OBJECTS,
    ...caught.map((name) => `keeper ${signal.catching(dice, name)}`),
    "keeper fork",
    ...repeat(1 + dice.below(3), () => "newest thread"),
    dice.pick(["keeper fork", "newest fork"]),
    ...repeat(dice.below(3), () => "newest thread"),
  ];
}

/**
 * If SIGCONT is caught or blocked, a stopped process picks a thread for it while they all wake.
 * That is a free choice that nothing shows, yet later choices follow from it. So name the thread.
 */
function withDirectedContinues(steps: string[]): string[] {
  if (!steps.some((step) => / (sig\w+|ppoll) .*SIGCONT/.test(step))) return steps;
  return steps.map((step) => step.replace(/ kill \S+:(\S+) SIGCONT/, " tkill tid:$1 SIGCONT"));
}

/** If the last child leaves a group that is waited for, Linux may never wake the waiter. */
function withoutStrandedWaits(steps: string[]): string[] {
  if (!steps.some((step) => / (setpgid|setsid)/.test(step))) return steps;
  return steps.map((step) => step.replace(/ wait4 (0|-pgid:\S+) (?!WNOHANG)/, "$&WNOHANG|"));
}

function generate(seed: number, { user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const steps = opening(dice);
  // Linux counts queued signals for each user, and a zombie's too. So the limit is met only by a
  // user in a namespace of its own, and before anything has died.
  if (user && dice.chance(15)) steps.push(...signal.fillQueue(dice, dice.below(4)));
  // Most of a sequence keeps to two subjects, so that its steps have to do with each other.
  const subjects: typeof SUBJECTS = [
    ...SUBJECTS,
    [20, dice.weighted(SUBJECTS)],
    [12, dice.weighted(SUBJECTS)],
    [5, process.START_MOVES],
  ];
  const end = steps.length + STEPS;
  while (steps.length < end) steps.push(...draw(dice, dice.weighted(subjects)));
  return { root: !user, steps: withoutStrandedWaits(withDirectedContinues(steps)) };
}

/** The family. */
export const THREADS: Family = {
  generate,
  required: ({ user }) => [
    ...signal.SIGNAL_OUTCOMES,
    ...process.PROCESS_OUTCOMES,
    ...blocking.BLOCKING_OUTCOMES,
    ...user ? ended("tgkill", "EAGAIN") : [],
  ],
};
