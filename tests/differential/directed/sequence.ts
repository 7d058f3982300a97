// A sequence is lines of text that the player in `player/` reads. Each is one step:
//
//   PLAYER CALL [ARGUMENT ...]
//
// Steps are made blind, so they name threads by selectors that the director resolves:
//
//   keeper     the first process, which is never a target and is given no call that is meant to block
//   self       the focus: the last thread but the keeper that was chosen to play
//   newest     the thread or process that was started last
//   ownN       the Nth thread of the focus's process, counting round; siblingN leaves out the focus
//   otherN     the Nth thread of another process; childN of a child; anyN of any
//
// A player must be idle and a target must exist, or the step is skipped. An argument is one of:
//
//   O_RDWR|0100    numbers and C constants, each with its own platform's value
//   {SIGINT,SIGRTMIN+1}    a set of signals; ALL is all but SIGHUP and SIGCONT
//   "a/%ff"        a string
//   pid:any3       a thread's process id; also tid:, pgid: and -pgid:
//
// For each step the player prints it as resolved, and under it what each thread did:
//
//   t2: kill pid:t3 SIGUSR1
//     t2 kill = 0
//     t3 caught SIGUSR1 code=0 from=t1 uid=1000 mask={SIGUSR1} was={}
//     t3 read = EINTR

/** How many folders lie between `/dev/shm` and the one in which a sequence starts. */
export const FOLDER_DEPTH = 6;

/** What one fresh machine plays. */
export interface Sequence {
  /** Whether it starts as root, or else as a plain user. */
  root: boolean;
  steps: string[];
}

/** What the player printed: one entry, of one line or more, for each step. */
export type Transcript = string[];

/** Who the host lets a sequence be. At least one is true. */
export interface Abilities {
  root: boolean;
  user: boolean;
}

/** One family of sequences. */
export interface Family {
  generate(seed: number, abilities: Abilities): Sequence;
  /** Patterns that some step of a run must match, or agreement would say little. */
  required(abilities: Abilities): RegExp[];
}

/** The player's input. `schedule` varies how the host runs it. */
export function encode({ root, steps }: Sequence, schedule = 0): string {
  return [`${root ? "root" : "user"} ${schedule}`, ...steps, "", ""].join("\n");
}

/** The transcripts in the player's output. An empty line ends each. */
export function decode(output: string): Transcript[] {
  const transcripts: Transcript[] = [[]];
  for (const entry of output.split(/\n(?! )/).slice(0, -1)) {
    if (entry) transcripts.at(-1)!.push(entry);
    else transcripts.push([]);
  }
  return transcripts;
}
