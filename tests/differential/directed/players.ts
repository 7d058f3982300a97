// Builds the player for the host and for riscv64, and plays sequences with each.

import { join } from "node:path";
import { explain, Machine } from "kernlet";
import { build, crossBuild, execute, HOST_CC, outputOf, Unavailable } from "../../support/host.ts";
import { PLAIN_USER } from "../sequence.ts";
import {
  type Abilities,
  decode,
  encode,
  FOLDER_DEPTH,
  type Sequence,
  type Transcript,
} from "./sequence.ts";
import { onEveryVariant } from "../paging.ts";

const SOURCE = join(import.meta.dirname!, "player");
/** Far more than a sequence takes, so that a kernel that spins fails and does not hang. */
const MAX_STEPS = 5_000_000;

/** What a compiler needs to build a player that knows the constants of these sequences. */
async function compilerArgs(folder: string, sequences: Sequence[], without: string) {
  const names = new Set(
    sequences.flatMap(({ steps }) => steps.join(" ").match(/\b[A-Z_][A-Z0-9_]+\b/g) ?? []),
  );
  await Deno.writeTextFile(
    join(folder, "constants.h"),
    [...names].map((name) => `CONSTANT(${name})\n`).join(""),
  );
  const files = [...Deno.readDirSync(SOURCE)].map(({ name }) => name)
    .filter((name) => name.endsWith(".c") && !name.startsWith(without)).sort();
  return [
    ...["-O2", "-pthread", "-D_GNU_SOURCE", `-I${folder}`],
    ...[`-DPLAIN_USER=${PLAIN_USER}`, `-DFOLDER_DEPTH=${FOLDER_DEPTH}`],
    ...files.map((name) => join(SOURCE, name)),
  ];
}

/** The player names signals and errors with functions of glibc 2.32. */
async function requireLibrary(folder: string): Promise<void> {
  const args = ["-static", "-xc", "-", "-o", join(folder, "probe")];
  const input = "const char *sigabbrev_np(int); int main(void) { return !sigabbrev_np(1); }";
  if ((await execute(HOST_CC, args, { input })).code === 0) return;
  throw new Unavailable("the host has no static glibc of version 2.32 or later");
}

/** The player on the host's Linux. */
export class Linux {
  private constructor(private readonly player: string) {}

  /** Compiles a player for these sequences. It is static, since it execs in an empty root. */
  static async build(folder: string, sequences: Sequence[]): Promise<Linux> {
    if (Deno.build.os !== "linux") throw new Unavailable(`the host is ${Deno.build.os}, not Linux`);
    await requireLibrary(folder);
    const args = await compilerArgs(folder, sequences, "kernlet");
    return new Linux(await build(HOST_CC, folder, "-static", ...args));
  }

  /** Finds what the host allows, by trying. */
  static async probe(folder: string): Promise<Abilities> {
    const linux = await Linux.build(folder, []);
    let refusal = "";
    const works = (root: boolean) =>
      linux.play([{ root, steps: [] }]).then(() => true, (error) => !(refusal = error.message));
    const abilities = { root: await works(true), user: await works(false) };
    if (abilities.root || abilities.user) return abilities;
    throw new Unavailable(`no sequence can be played in fresh namespaces: ${refusal}`);
  }

  /** Plays each sequence once. Files, unlike pipes, let it run on while kernlet has this thread. */
  async play(sequences: Sequence[], schedules: number[] = []): Promise<Transcript[]> {
    const [input, output] = ["in", "out"].map((end) =>
      `${this.player}.${crypto.randomUUID()}.${end}`
    );
    Deno.writeTextFileSync(input, sequences.map((one, at) => encode(one, schedules[at])).join(""));
    await outputOf(this.player, [input, output]);
    return decode(await Deno.readTextFile(output)).slice(0, -1);
  }
}

/** The player on kernlet. */
export class Kernlet {
  readonly #machines = new Map<string, Machine>();
  #input = new Uint8Array();
  #output = "";

  private constructor(private readonly player: Uint8Array) {}

  /** Compiles a player for these sequences. */
  static async build(folder: string, sequences: Sequence[]): Promise<Kernlet> {
    return new Kernlet(await crossBuild(folder, ...await compilerArgs(folder, sequences, "host")));
  }

  /** Plays a sequence on a freshly booted machine, round robin or under the schedule of `seed`. */
  play(sequence: Sequence, seed?: number): Transcript {
    return onEveryVariant((options) => this.#play(sequence, seed, options));
  }

  #play(sequence: Sequence, seed: number | undefined, options): Transcript {
    [this.#input, this.#output] = [new TextEncoder().encode(encode(sequence)), ""];
    // As the end of a transcript, a failure gets its seed and is shrunk like any other difference.
    let failure: string[] = [];
    try {
      const report = this.#machine(sequence.root ? 0 : PLAIN_USER, seed, options).run(this.player);
      if (report.status !== 0) failure = [["the director failed", ...explain(report)].join("\n")];
    } catch (error) {
      failure = [`kernlet threw ${(error as Error).stack}`];
    }
    return [...decode(this.#output)[0], ...failure];
  }

  /** A machine keeps the code that it has translated, so the two that play most are used again. */
  #machine(id: number, seed: number | undefined, options): Machine {
    const key = `${id} ${options.replace}`;
    const machine = (seed === undefined && this.#machines.get(key)) || new Machine({
      ...{ memory: 32 * 2 ** 20, uid: id, gid: id, seed, maxSteps: MAX_STEPS, ...options },
      stdin: (buffer) => {
        const bytes = this.#input.subarray(0, buffer.length);
        this.#input = this.#input.subarray(bytes.length);
        buffer.set(bytes);
        return bytes.length;
      },
      onOutput: (_, bytes) => this.#output += new TextDecoder().decode(bytes),
    });
    if (seed === undefined) this.#machines.set(key, machine);
    return machine;
  }
}
