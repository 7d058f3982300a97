// Turns the fields into options, as the command does with its flags.

import { FAULT_KINDS } from "../../../lab/faults.ts";
import {
  type ExploreOptions,
  type PolicyName,
  type SweepOptions,
  UsageError,
} from "../../../mod.ts";
import { UTILITIES } from "../../../userland/programs/public.ts";
import { readCount, readSize, readWords } from "../../wording/values.ts";
import { FIELDS } from "../fields.ts";
import type { Job } from "../protocol.ts";

/** The options of a job. The library checks their ranges and the injection rules. */
export function readFields({ action, fields, files }: Job): ExploreOptions & SweepOptions {
  const read = <T>(name: string, reader: (text: string) => T): T | undefined => {
    const text = fields[name]?.trim();
    try {
      return text ? reader(text) : undefined;
    } catch (error) {
      throw new UsageError(
        `${FIELDS[name].label}: '${text}' is invalid. ${(error as Error).message}`,
      );
    }
  };
  const machine = {
    argv: [files.name, ...read("args", readWords) ?? []],
    memory: read("memory", readSize),
    resident: read("resident", readCount),
    replace: read("replace", String) as PolicyName | undefined,
    inject: read("inject", readWords),
    swap: read("swap", readSize),
    uid: read("uid", readCount),
    seed: read("seed", readCount),
    maxSteps: read("max-steps", readCount),
    utilities: UTILITIES,
  };
  if (action === "run") return machine;
  const depth = read("depth", readCount);
  const search = { ...machine, depth, strict: !!fields.strict };
  const faults = fields.faults ? FAULT_KINDS : ["errors" as const];
  if (action === "sweep") return { ...search, faults, every: !!fields.every };
  return {
    ...search,
    faults: fields.faults || depth ? faults : [],
    strategy: read("strategy", String) as ExploreOptions["strategy"],
    runs: read("runs", readCount),
    timing: !!fields.timing,
    races: !!fields.races,
  };
}
