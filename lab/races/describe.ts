// Finds out who made the accesses of a race, and where. That is slow, so it is done in a second run.

import { hex } from "../../abi/names.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess, Tracer } from "../../kernel/scheduling/tracer.ts";
import type { SourceLocation } from "../../kernel/traps/context.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { STACK } from "../../mm/mapping.ts";
import { describeException } from "../../userland/script/stack_trace.ts";
import { isIgnored, lineKeyOf, type Race, type RacingAccess } from "./race.ts";
import type { Sighting } from "./suspects.ts";

const STANDARD_STREAM = /^(_ZSt\d|std::)w?c(in|out|err|log)\b/;
const TRUSTED_FUNCTION = /_M_widen_init|__gnu_cxx.*__(exchange_and|atomic)_add/;

/** A race, and when it happened. */
export interface TimedRace {
  readonly race: Race;
  /** The place of each access, from 1, among the run's accesses that are not `isAlone`. */
  readonly times: readonly number[];
}

/** Whether an access is to memory that no other thread has. Which of those are heard depends on the tracer. */
export function isAlone({ memory, space }: TracedAccess): boolean {
  return memory === space && !space.hasPeers;
}

/**
 * One race for each pair of the user's own lines, but for those that are `ignored`.
 *
 * @param rerun Makes the run of the sightings again, with this tracer on its chooser.
 */
export function describeRaces(
  sightings: readonly Sighting[],
  rerun: (tracer: Tracer) => void,
  ignored: readonly string[] = [],
): Race[] {
  return timeRaces(sightings, rerun, ignored).map(({ race }) => race);
}

/** The same races, with their times. */
export function timeRaces(
  sightings: readonly Sighting[],
  rerun: (tracer: Tracer) => void,
  ignored: readonly string[] = [],
): TimedRace[] {
  if (sightings.length === 0) return [];
  const witness = new Witness(sightings);
  rerun(witness);
  const races = new Map<string, TimedRace>();
  for (const sighting of sightings) {
    const race = witness.raceOf(sighting);
    if (isAllowedByCxx(race) || isIgnored(race, ignored)) continue;
    if (!races.has(lineKeyOf(race))) {
      races.set(lineKeyOf(race), { race, times: witness.timesOf(sighting) });
    }
  }
  return [...races.values()];
}

/**
 * C++ lets threads share its standard streams, whose formatting state libstdc++ does not lock. Nor
 * does it lock a locale's table of characters, which every thread would fill alike. And GCC 12's
 * makes its atomic additions with plain accesses, under a lock that its atomic loads do not take.
 */
function isAllowedByCxx({ place, accesses }: Race): boolean {
  return STANDARD_STREAM.test(place) ||
    accesses.some(({ callStack }) =>
      callStack?.some((frame) => TRUSTED_FUNCTION.test(frame.function ?? ""))
    );
}

/** Counts accesses as the detector did, and looks closely at those that were sighted. */
class Witness implements Tracer {
  readonly #wanted: Map<number, Sighting[]> = new Map();
  readonly #accesses = new Map<number, RacingAccess>();
  readonly #places = new Map<Sighting, string>();
  /** The thread that has last used each mapping as its stack. */
  readonly #stacks = new WeakMap<object, number>();
  /** The times of `TimedRace`, by the detector's own. */
  readonly #sharedTimes = new Map<number, number>();
  #task!: Task;
  #time = 0;
  #sharedTime = 0;

  constructor(sightings: readonly Sighting[]) {
    for (const sighting of sightings) {
      for (const time of sighting.times) {
        this.#wanted.set(time, [...this.#wanted.get(time) ?? [], sighting]);
      }
    }
  }

  /** Throws `UsageError` if the second run was not like the first. */
  raceOf(sighting: Sighting): Race {
    const [first, second] = sighting.times.map((time) => this.#accesses.get(time));
    if (first && second) return { place: this.#places.get(sighting)!, accesses: [first, second] };
    throw new UsageError(
      "a data race was found, but did not happen again when the run was repeated to find its lines\n" +
        "The program depends on the host's time, Math.random or state kept between runs.",
    );
  }

  timesOf({ times }: Sighting): number[] {
    return times.map((time) => this.#sharedTimes.get(time)!);
  }

  enter(task: Task): void {
    this.#task = task;
  }

  access(traced: TracedAccess): void {
    const { kind, address, size, order, by, offset, space } = traced;
    const { pid, tid, context } = this.#task;
    if (traced.onOwnStack) this.#stacks.set(space.mappings.at(address)!, tid);
    if (!isAlone(traced)) this.#sharedTime++;
    const sightings = this.#wanted.get(++this.#time);
    if (
      !sightings?.every((sighting) => sighting.offset >= offset && sighting.offset < offset + size)
    ) return;
    const location = by === "script" ? this.#lineOfScript() : this.#task.location();
    const callStack = context.callStack?.();
    this.#sharedTimes.set(this.#time, this.#sharedTime);
    this.#accesses.set(this.#time, {
      pid,
      tid,
      kind,
      size,
      address,
      isAtomic: order !== undefined,
      inSyscall: by === "kernel",
      ...location && { location },
      ...callStack && { callStack },
    });
    for (const sighting of sightings) {
      this.#places.set(sighting, this.#nameOf(space, address + sighting.offset - offset));
    }
  }

  fence(): void {}
  release(): void {}
  acquire(): void {}

  remap(space: AddressSpace): void {
    if (space.hasHadThreads) this.#time++;
  }

  /** A script that makes an access is running, so its line is on the host's stack. */
  #lineOfScript(): SourceLocation | undefined {
    const error = new Error();
    Error.captureStackTrace(error, this.access);
    return describeException(error).location;
  }

  #nameOf(space: AddressSpace, address: number): string {
    const mapping = space.mappings.at(address)!;
    const { region, region: { name, memoryName, shared } } = mapping;
    if (shared) return `${memoryName ?? name}+${address - shared.base}`;
    const owner = this.#stacks.get(mapping) ?? (region === STACK ? this.#task.pid : undefined);
    const holder = owner ? `on the stack of pid ${owner}` : `in ${name}`;
    return this.#task.context.variableAt?.(address) ?? `${hex(address)}, ${holder}`;
  }
}
