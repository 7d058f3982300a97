// Plays random sequences on kernlet and on the host's Linux, and requires the same answers.

import { assertEquals } from "@std/assert";
import { hostTest } from "../support/host.ts";
import { describe, outcomeOf } from "./describe.ts";
import { type Abilities, generate } from "./generate.ts";
import { generateRemap } from "./generate_remap.ts";
import { generateUnix } from "./generate_unix.ts";
import { Linux } from "./linux.ts";
import { binaryPlayer } from "./play_binary.ts";
import { agree, IS_PAGING } from "./paging.ts";
import { playOnKernlet } from "./play_kernlet.ts";
import { inAnswerOrder, type Sequence } from "./sequence.ts";
import { setting } from "./setting.ts";
import { shrink } from "./shrink.ts";

const DEFAULT_COUNT = 300;
const COUNT = setting("DIFFERENTIAL_COUNT", DEFAULT_COUNT);
const FIRST_SEED = setting("DIFFERENTIAL_SEED", 1);
const BATCH = 100;

/** One family of sequences. */
interface Suite {
  generate(seed: number, abilities: Abilities): Sequence;
  /** What each call must have met in a run, or agreement would say little. */
  required(abilities: Abilities): Record<string, string[]>;
}

const SUITES: Record<string, Suite> = {
  "segments and mappings": { generate, required: memoryOutcomes },
  "moved, locked and advised mappings": { generate: generateRemap, required: remapOutcomes },
  "semaphores, queues, pipes and files": { generate: generateUnix, required: unixOutcomes },
};

function unixOutcomes(): Record<string, string[]> {
  return {
    semop: ["ok", "EAGAIN", "EFBIG", "ERANGE", "EINVAL", "EFAULT"],
    semtimedop: ["ok", "EAGAIN"],
    semctl: ["ok", "EINVAL", "ERANGE"],
    msgsnd: ["ok", "EAGAIN", "EINVAL", "EFAULT"],
    msgrcv: ["ok", "ENOMSG", "E2BIG"],
    read: ["ok", "EAGAIN", "EBADF", "EFAULT"],
    write: ["ok", "EAGAIN", "EBADF", "EPIPE"],
    openat: ["ok", "ENOENT", "EEXIST"],
    mmap_file: ["ok", "EACCES", "EBADF", "EINVAL"],
    store: ["ok", "SIGBUS", "SEGV_ACCERR"],
  };
}

function remapOutcomes(): Record<string, string[]> {
  return {
    mremap: ["ok", "EINVAL", "EFAULT", "ENOMEM", "EAGAIN"],
    madvise: ["ok", "EINVAL", "ENOMEM", "EACCES", "EFAULT"],
    mincore: ["ok", "EINVAL", "ENOMEM", "EFAULT"],
    mlock: ["ok", "ENOMEM", "EPERM"],
    mlock2: ["ok", "EINVAL", "ENOMEM"],
    munlock: ["ok", "ENOMEM"],
    mlockall: ["ok", "EINVAL", "ENOMEM", "EPERM"],
    munlockall: ["ok"],
    msync: ["ok", "EINVAL", "ENOMEM", "EBUSY"],
    mmap: ["ok", "EAGAIN", "EPERM"],
    shmat: ["ok", "EAGAIN"],
    shmdt: ["ok", "EINVAL"],
    membarrier: ["ok", "EINVAL", "EPERM"],
    store: ["ok", "SIGBUS", "SEGV_MAPERR", "SEGV_ACCERR"],
  };
}

function memoryOutcomes({ root, limits }: Abilities): Record<string, string[]> {
  const access = ["ok", "SEGV_MAPERR", "SEGV_ACCERR"];
  return {
    shmget: ["ok", "EINVAL", "ENOENT", "EEXIST", "EACCES", ...limits ? ["ENOSPC"] : []],
    shmat: ["ok", "EINVAL", "EACCES"],
    shmdt: ["ok", "EINVAL"],
    shmctl: ["ok", "EINVAL", "EACCES", "EFAULT", ...root ? ["EPERM"] : []],
    ipc_set: ["ok", "EINVAL", ...root ? ["EPERM"] : []],
    mmap: ["ok", "EINVAL", "EEXIST", "ENOMEM"],
    munmap: ["ok", "EINVAL"],
    mprotect: ["ok", "EINVAL", "EACCES", "ENOMEM"],
    load: access,
    store: access,
    checksum: access,
    fork: ["ok"],
    setresuid: root ? ["ok", "EPERM"] : [],
  };
}

async function explainMismatch(
  linux: Linux,
  play,
  seed: number,
  sequence: Sequence,
): Promise<string> {
  const playBoth = async (one: Sequence) => [(await linux.play([one]))[0], play(one)] as const;
  const small = await shrink(sequence, async (candidate) => !agree(...await playBoth(candidate)));
  return `kernlet and Linux differ with DIFFERENTIAL_SEED=${seed} DIFFERENTIAL_COUNT=1\n` +
    describe(small, ...await playBoth(small));
}

async function compare(linux: Linux, play, abilities: Abilities, suite: Suite): Promise<void> {
  const seen = new Set<string>();
  let steps = 0;
  for (let done = 0; done < COUNT; done += BATCH) {
    const seeds = Array.from({ length: Math.min(BATCH, COUNT - done) }, (_, index) => {
      return FIRST_SEED + done + index;
    });
    const sequences = seeds.map((seed) => suite.generate(seed, abilities));
    for (const [index, answers] of (await linux.play(sequences)).entries()) {
      const sequence = sequences[index];
      if (!agree(answers, play(sequence))) {
        throw new Error(await explainMismatch(linux, play, seeds[index], sequence));
      }
      inAnswerOrder(sequence.steps)
        .forEach(({ call }, at) => seen.add(`${call} ${outcomeOf(answers[at])}`));
      steps += answers.length;
    }
  }
  console.log(
    `${COUNT} sequences of ${steps} steps agree, as ${abilities.root ? "root" : "a user"}`,
  );
  // A short run is for replaying one seed, and cannot meet everything.
  if (COUNT < DEFAULT_COUNT || IS_PAGING) return;
  const missed = Object.entries(suite.required(abilities)).flatMap(([call, all]) =>
    all.map((one) => `${call} ${one}`)
  ).filter((outcome) => !seen.has(outcome));
  assertEquals(missed, [], "the sequences never met these outcomes");
}

const PLAYERS = { "a script": () => playOnKernlet, "a riscv64 binary": binaryPlayer };

for (const [topic, suite] of Object.entries(SUITES)) {
  for (const [form, makePlayer] of Object.entries(PLAYERS)) {
    hostTest(`${form} agrees with the host's Linux on ${topic}`, async (folder) => {
      const linux = await Linux.build(folder);
      await compare(linux, await makePlayer(folder), await linux.probe(), suite);
    });
  }
}
