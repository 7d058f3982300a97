// Sequences on `AF_UNIX` sockets and POSIX message queues, by several processes and threads.

import { Dice } from "../dice.ts";
import { anyone, draw, type Moves, repeat } from "./moves.ts";
import { MQUEUE_MOVES, MQUEUE_OUTCOMES, SHARED_QUEUE } from "./moves_mqueue.ts";
import { catching } from "./moves_signal.ts";
import * as socket from "./moves_socket.ts";
import type { Abilities, Family, Sequence } from "./sequence.ts";

const STEPS = 45;

/** What can end a wait from outside. */
const DISTURBANCES: Moves = [
  [6, (dice) => `keeper tkill tid:${dice.pick(["self", anyone(dice)])} SIGUSR1`],
  [1, (dice) => `keeper kill pid:${anyone(dice)} SIGKILL`],
  [2, (dice) => `${anyone(dice)} fork`],
];

function generate(seed: number, { root, user }: Abilities): Sequence {
  const dice = new Dice(seed);
  const onQueues = dice.chance(25);
  const type = dice.pick(socket.TYPES);
  const steps = [
    ...["SIGUSR1", "SIGUSR2", "SIGPIPE"].map((name) => `keeper ${catching(dice, name)}`),
    ...onQueues ? [SHARED_QUEUE] : socket.sharedSockets(dice, type),
    "keeper fork",
    ...repeat(1 + dice.below(2), () => "newest thread"),
    "keeper fork",
    // With the keeper's copies gone, closing a socket can be its last close.
    ...!onQueues && dice.chance(50) ? socket.SOCKETS.map((one) => `keeper close ${one}`) : [],
  ];
  const moves = onQueues ? MQUEUE_MOVES : socket.socketMoves(type);
  const end = steps.length + STEPS;
  while (steps.length < end) steps.push(...draw(dice, dice.chance(8) ? DISTURBANCES : moves));
  // Root's queues count against a limit that the whole host shares.
  return { root: !user || (root && !onQueues && dice.chance(70)), steps };
}

/** The family. */
export const SOCKETS: Family = {
  generate,
  required: () => [...socket.SOCKET_OUTCOMES, ...MQUEUE_OUTCOMES],
};
