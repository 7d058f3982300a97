// Makes a random sequence on segments and mappings. It knows no results, and only guesses which ids and
// addresses are in use; the wrong guesses are the error cases.
//
// It stays clear of the differences in docs/linux.md, and of what depends on the host's CPU or
// settings: execute-only pages, a struct copied across a bad page, sizes near that of RAM.

import * as k from "kernlet";
import { Dice } from "./dice.ts";
import { IS_PAGING } from "./paging.ts";
import {
  ARENA,
  ARENA_PAGES,
  OWN_BUFFER,
  PICKED,
  PLAIN_USER,
  type Sequence,
  type Step,
  step,
} from "./sequence.ts";

/** What the host lets a sequence do. */
export interface Abilities {
  /** Start as root, and so change users and groups. */
  root: boolean;
  /** Set the limits of its own IPC namespace. */
  limits: boolean;
}

const PAGE = k.PAGE_SIZE;
const READ_WRITE = k.PROT_READ | k.PROT_WRITE;
const KEYS = [k.IPC_PRIVATE, k.IPC_PRIVATE, 1, 2, -3];
const MODES = [0o600, 0o600, 0o666, 0o777, 0o700, 0o640, 0o604, 0o460, 0o406, 0o200, 0o070, 0];
const PROTECTIONS = [0, 1, 1, 2, 3, 3, 3, 5, 6, 7];
const STAT_COMMANDS = [k.IPC_STAT, k.IPC_STAT, k.IPC_STAT, k.SHM_STAT, k.SHM_STAT_ANY];
/** A small table hands out this many indexes before it wraps, and ids then jump to `NEXT_CYCLE`. */
const CYCLE = 64;
const NEXT_CYCLE = 32768;
const MAX_DEPTH = 3;

/** The sequence of a seed. */
export function generate(seed: number, abilities: Abilities): Sequence {
  return new Generator(new Dice(seed), abilities).sequence();
}

class Generator {
  /** The segments that are thought to have been made: those numbered from `#first` to `#made`. */
  #first = 0;
  #made = 0;
  readonly #keys = new Set<number>();
  /** Where mappings were asked for. */
  readonly #bases = [ARENA];

  constructor(private readonly dice: Dice, private readonly abilities: Abilities) {}

  sequence(): Sequence {
    const limited = this.abilities.limits && this.dice.chance(12);
    const limits = limited
      ? this.dice.pick<Sequence["limits"]>([{ shmmni: 2 }, { shmall: 7 }, { shmmax: 2 * PAGE + 1 }])
      : {};
    const steps = [
      ...this.dice.chance(4) ? this.#wearOutIds() : [],
      ...this.abilities.root && this.dice.chance(50) ? [this.#identity()] : [],
      ...this.dice.chance(70) ? this.#furnish() : [],
      this.#shmget(),
      ...this.#steps(20 + this.dice.below(50), 0),
    ];
    for (let number = this.#first; number < this.#made; number++) {
      steps.push(step("shmctl", idOf(number), k.SHM_STAT_ANY, OWN_BUFFER));
    }
    steps.push(step("shmctl", 0, k.SHM_INFO, OWN_BUFFER));
    for (let page = 0; page < ARENA_PAGES; page++) {
      steps.push(step("checksum", ARENA + page * PAGE));
    }
    return { root: this.abilities.root, limits, steps };
  }

  /** An attachment with private memory above it, so that early accesses have something to hit. */
  #furnish(): Step[] {
    const base = this.#newBase();
    const flags = k.MAP_ANONYMOUS | k.MAP_PRIVATE | k.MAP_FIXED;
    this.#bases.push(base + 2 * PAGE);
    return [
      step("mmap", base, 6 * PAGE, READ_WRITE, flags),
      step("shmget", k.IPC_PRIVATE, this.#size(4), 0o666),
      step("shmat", idOf(this.#made++), base, k.SHM_REMAP),
    ];
  }

  /** Makes and removes segments until the indexes are about to be used again. */
  #wearOutIds(): Step[] {
    this.#first = this.#made = CYCLE - this.dice.below(3);
    return Array.from({ length: this.#made }, (_, id) => [
      step("shmget", k.IPC_PRIVATE, 1, 0o600),
      step("shmctl", id, k.IPC_RMID, 0),
    ]).flat();
  }

  #steps(count: number, depth: number): Step[] {
    const fork = (): Step => ({
      ...step("fork"),
      child: this.#steps(1 + this.dice.below(12), depth + 1),
    });
    const weighted: [number, () => Step][] = [
      [7, () => this.#shmget()],
      [16, () => this.#shmat()],
      [6, () => step("shmdt", this.dice.chance(15) ? PICKED : this.#skew(this.#base()))],
      [14, () => this.#shmctl()],
      [3, () => step("ipc_set", this.#id(), this.#owner(), this.#owner(), this.#newMode())],
      [6, () => this.#mmap()],
      [4, () => step("munmap", this.#skew(this.#page()), this.#length())],
      [10, () => this.#mprotect()],
      [9, () => step("load", ...this.#access())],
      [15, () => step("store", ...this.#access(), this.dice.below(2 ** 32))],
      [3, () => step("checksum", this.dice.chance(15) ? PICKED : this.#page())],
      [this.abilities.root ? 4 : 0, () => this.#identity()],
      [depth < MAX_DEPTH ? 4 : 0, fork],
    ];
    return Array.from({ length: count }, () => this.dice.weighted(weighted)());
  }

  #shmget(): Step {
    const key = this.dice.pick(KEYS);
    const flags = this.dice.flag(k.IPC_CREAT, 80) | this.dice.flag(k.IPC_EXCL, 20) |
      this.dice.flag(k.SHM_NORESERVE, 5) | this.dice.pick(MODES);
    if (this.dice.chance(8)) {
      return step("shmget", key, this.dice.pick([0, 2 ** 63, 2 ** 64 - PAGE]), flags);
    }
    if (key === k.IPC_PRIVATE || (flags & k.IPC_CREAT && !this.#keys.has(key))) {
      this.#keys.add(key);
      this.#made++;
    }
    return step("shmget", key, this.#size(6), flags);
  }

  #shmat(): Step {
    const flags = this.dice.flag(k.SHM_RDONLY, 25) | this.dice.flag(k.SHM_RND, 25) |
      this.dice.flag(k.SHM_REMAP, 35) | this.dice.flag(k.SHM_EXEC, 10) | this.dice.flag(0o777, 3);
    if (this.dice.chance(15)) return step("shmat", this.#id(), 0, flags);
    // Rounds down to null, which SHM_REMAP refuses.
    if (this.dice.chance(2)) return step("shmat", this.#id(), 1, flags | k.SHM_REMAP);
    const address = this.#skew(this.#newBase(), flags & k.SHM_RND ? 70 : 6);
    return step("shmat", this.#id(), address, flags);
  }

  #shmctl(): Step {
    const id = this.#id();
    if (this.dice.chance(55)) return step("shmctl", id, this.dice.pick(STAT_COMMANDS), OWN_BUFFER);
    // This struct has no pid or time in it, so it can be left in memory that is compared.
    // But it does say how many pages are in swap.
    if (this.dice.chance(15) && !IS_PAGING) {
      return step("shmctl", id, k.SHM_INFO, this.#page() + this.dice.below(64));
    }
    if (this.dice.chance(10)) {
      return step(
        "shmctl",
        id,
        this.dice.pick([...STAT_COMMANDS, k.IPC_SET, k.IPC_INFO, -1, 4, 99]),
        0,
      );
    }
    const commands = [k.IPC_RMID, k.IPC_RMID, k.SHM_LOCK, k.SHM_UNLOCK, k.IPC_INFO, k.SHM_INFO];
    return step("shmctl", id, this.dice.pick(commands), OWN_BUFFER);
  }

  #mmap(): Step {
    const type = this.dice.chance(4)
      ? 0
      : this.dice.pick([k.MAP_PRIVATE, k.MAP_PRIVATE, k.MAP_SHARED]);
    const placement = this.dice.pick([k.MAP_FIXED, k.MAP_FIXED, k.MAP_FIXED_NOREPLACE, 0]);
    const address = !placement && this.dice.chance(40) ? 0 : this.#skew(this.#newBase());
    const protection = this.dice.chance(50) ? READ_WRITE : this.dice.pick(PROTECTIONS);
    const flags = k.MAP_ANONYMOUS | type | placement | this.dice.flag(k.MAP_POPULATE, 10);
    return step("mmap", address, this.#length(), protection, flags);
  }

  #mprotect(): Step {
    const protection = this.dice.pick(PROTECTIONS) | this.dice.flag(0x100, 2);
    if (this.dice.chance(8)) return step("mprotect", PICKED, PAGE, protection);
    return step("mprotect", this.#skew(this.#page()), this.#length(), protection);
  }

  #identity(): Step {
    const id = () => this.dice.pick([-1, 0, PLAIN_USER, PLAIN_USER + 1]);
    // A saved uid of 0 keeps the way back to root open.
    if (this.dice.chance(50)) return step("setresuid", -1, this.#owner(), -1);
    return this.dice.pick([
      step("setresuid", id(), id(), id()),
      step("setresgid", id(), id(), id()),
      step("setuid", id()),
      step("setgid", id()),
      step("setgroups", this.dice.below(2), id()),
    ]);
  }

  /** An address and a width. Few offsets are used, so that loads meet earlier stores. */
  #access(): number[] {
    const width = this.dice.pick([1, 2, 4, 8]);
    if (this.dice.chance(12)) return [PICKED + this.dice.below(8), width];
    if (this.dice.chance(2)) return [this.dice.below(PAGE - width), width];
    return [
      this.#page() + (this.dice.chance(35) ? PAGE - 1 - this.dice.below(8) : this.dice.below(8)),
      width,
    ];
  }

  #id(): number {
    if (this.dice.chance(7)) return this.dice.pick([-1, 0, 1, this.#made, NEXT_CYCLE, 2 ** 31 - 1]);
    return idOf(this.#first + this.dice.below(this.#made - this.#first));
  }

  /** A user namespace knows only one user and one group. */
  #owner(): number {
    if (this.dice.chance(4)) return -1;
    return this.abilities.root ? this.dice.pick([0, PLAIN_USER, PLAIN_USER + 1]) : PLAIN_USER;
  }

  #newMode(): number {
    return this.dice.pick(MODES) | this.dice.flag(k.SHM_DEST | k.SHM_LOCKED, 10);
  }

  /** Leaves room for the largest mapping, so that all of it is in the arena. */
  #newBase(): number {
    const base = ARENA + this.dice.below(ARENA_PAGES - 5) * PAGE;
    this.#bases.push(base);
    return base;
  }

  #base(): number {
    return this.dice.pick(this.#bases);
  }

  #page(): number {
    return this.#base() + this.dice.pick([0, 0, 1, 1, 2, 3]) * PAGE;
  }

  #skew(address: number, percent = 5): number {
    return address + (this.dice.chance(percent) ? this.dice.pick([1, 8, PAGE / 2, PAGE - 1]) : 0);
  }

  #size(maxPages: number): number {
    return (1 + this.dice.below(maxPages)) * PAGE - this.dice.pick([0, 0, 1, PAGE - 1]);
  }

  #length(): number {
    return this.dice.chance(5) ? this.dice.pick([0, 2 ** 62, 2 ** 64 - PAGE]) : this.#size(3);
  }
}

/** The id of the segment that is made after `number` others. */
function idOf(number: number): number {
  return number < CYCLE ? number : NEXT_CYCLE + number - CYCLE;
}
