// The host's side of the comparison: builds `player.c` and feeds it sequences.

import type { Abilities } from "./generate.ts";
import {
  ARENA,
  ARENA_PAGES,
  OWN_BUFFER,
  PICKED,
  PLAIN_USER,
  type Sequence,
  type Step,
} from "./sequence.ts";

/** The host cannot be compared with. The message says why. */
export class Unavailable extends Error {}

/** A compiled player. */
export class Linux {
  private constructor(private readonly player: string) {}

  /** Compiles the player into `directory`, with `$CC` or `cc`. */
  static async build(directory: string): Promise<Linux> {
    if (Deno.build.os !== "linux") throw new Unavailable(`the host is ${Deno.build.os}, not Linux`);
    const player = `${directory}/player`;
    const compiler = Deno.env.get("CC") ?? "cc";
    const defines = Object.entries({ ARENA, ARENA_PAGES, PICKED, OWN_BUFFER })
      .map(([name, value]) => `-D${name}=${value}UL`);
    const source = `${import.meta.dirname}/player.c`;
    try {
      await execute(compiler, ["-O1", ...defines, "-o", player, source]);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
      throw new Unavailable(`there is no C compiler named ${compiler}`);
    }
    return new Linux(player);
  }

  /** Finds the most that the host allows, by trying. */
  async probe(): Promise<Abilities> {
    let refusal = "";
    for (const root of [true, false]) {
      for (const limits of [true, false]) {
        try {
          await this.play([{ root, limits: limits ? { shmmni: 1 } : {}, steps: [] }]);
          return { root, limits };
        } catch (error) {
          refusal = (error as Error).message;
        }
      }
    }
    throw new Unavailable(`no sequence can be played in a fresh IPC namespace: ${refusal}`);
  }

  /** The answers to each sequence. */
  async play(sequences: Sequence[]): Promise<string[][]> {
    const output = await execute(this.player, [], sequences.flatMap(encode).join("\n"));
    const answers: string[][] = [[]];
    for (const line of output.split("\n")) {
      if (line) answers.at(-1)!.push(line);
      else answers.push([]);
    }
    return answers.slice(0, sequences.length);
  }
}

function encode({ root, limits, steps }: Sequence): string[] {
  return [
    root ? line("root") : line("user", PLAIN_USER),
    ...Object.entries(limits).map(([name, value]) => line(name, value)),
    ...steps.flatMap(encodeStep),
    line("end"),
  ];
}

function encodeStep({ call, args, child }: Step): string[] {
  if (!child) return [line(call, ...args)];
  const lines = child.flatMap(encodeStep);
  return [line(call, lines.length), ...lines];
}

function line(name: string, ...args: number[]): string {
  return [name, ...Array.from({ length: 6 }, (_, index) => BigInt(args[index] ?? 0))].join(" ");
}

async function execute(program: string, args: string[], input = ""): Promise<string> {
  const child = new Deno.Command(program, {
    args,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  })
    .spawn();
  // A program that stops early breaks the pipe; its own message says more than that error would.
  const [{ success, code, stdout, stderr }] = await Promise.all([
    child.output(),
    new Blob([input]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder();
  if (!success) throw new Error(decoder.decode(stderr).trim() || `${program} ended with ${code}`);
  return decoder.decode(stdout);
}
