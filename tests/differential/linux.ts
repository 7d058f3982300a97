// The host's side of the comparison: builds `player.c` and feeds it sequences.

import { build, HOST_CC, outputOf, Unavailable } from "../support/host.ts";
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

/** What a compiler needs to build the player. */
export const PLAYER_ARGS = [
  "-O1",
  ...Object.entries({ ARENA, ARENA_PAGES, PICKED, OWN_BUFFER }).map(([name, value]) =>
    `-D${name}=${value}UL`
  ),
  `${import.meta.dirname}/player.c`,
];

/** A compiled player. */
export class Linux {
  private constructor(private readonly player: string) {}

  /** Compiles the player into `directory`, with `$CC` or `cc`. */
  static async build(directory: string): Promise<Linux> {
    if (Deno.build.os !== "linux") throw new Unavailable(`the host is ${Deno.build.os}, not Linux`);
    return new Linux(await build(HOST_CC, directory, ...PLAYER_ARGS));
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
    const output = await outputOf(this.player, [], { input: sequences.flatMap(encode).join("\n") });
    const answers: string[][] = [[]];
    for (const line of output.split("\n")) {
      if (line) answers.at(-1)!.push(line);
      else answers.push([]);
    }
    return answers.slice(0, sequences.length);
  }
}

/** A sequence as the lines that the player reads. */
export function encode({ root, limits, steps }: Sequence): string[] {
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
