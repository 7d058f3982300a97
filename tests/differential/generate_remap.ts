// Makes a random sequence that moves, resizes, locks and advises mappings of every kind.
//
// Linux keeps some neighbouring private mappings apart for reasons of its own bookkeeping, where
// kernlet joins them, and `mremap` can tell. So the old range of a resize is either shared memory,
// one page, or what one `mmap` has just made.

import * as k from "kernlet";
import { Dice } from "./dice.ts";
import type { Abilities } from "./generate.ts";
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

const PAGE = k.PAGE_SIZE;
const READ_WRITE = k.PROT_READ | k.PROT_WRITE;
const PRIVATE = k.MAP_PRIVATE | k.MAP_ANONYMOUS | k.MAP_FIXED;
const PROTECTIONS = [0, 1, 1, 2, 3, 3, 3, 3, 3, 7];
const MOVE = k.MREMAP_MAYMOVE | k.MREMAP_FIXED;
/** Flags of `mlockall`. Root's `MCL_CURRENT` would lock all of the player, which a few dozen frames cannot hold. */
const LOCK_ALL = [1, 2, 2, 3, 5, 6, 7, 0, 4, 9].filter((flags) => !IS_PAGING || flags % 2 === 0);
/** Holds the name of the file, which is open for reading and writing as 3, and for reading as 4. */
const PATH = ARENA - 16 * PAGE;
/** The top of a mapping that grows down, well away from the arena. */
const STACK = ARENA + 2 ** 26;
const GUARD_PAGES = 256;
const SEGMENTS = 2;
/** Not `MADV_FREE` or `MADV_PAGEOUT`, after which Linux may or may not have dropped a page. */
// deno-fmt-ignore
const ADVICE = [
  k.MADV_NORMAL, k.MADV_RANDOM, k.MADV_SEQUENTIAL, k.MADV_WILLNEED, k.MADV_DONTNEED, k.MADV_DONTNEED,
  k.MADV_REMOVE, k.MADV_REMOVE, k.MADV_DONTFORK, k.MADV_DOFORK, k.MADV_DONTDUMP, k.MADV_DODUMP,
  k.MADV_WIPEONFORK, k.MADV_WIPEONFORK, k.MADV_KEEPONFORK, k.MADV_COLD, k.MADV_POPULATE_READ,
  k.MADV_POPULATE_WRITE, k.MADV_DONTNEED_LOCKED, 7,
];

/** The sequence of a seed. */
export function generateRemap(seed: number, { root }: Abilities): Sequence {
  return { root, limits: {}, steps: new Generator(new Dice(seed), root).all() };
}

class Generator {
  readonly #onlyShared: boolean;
  /** Never with `MREMAP_DONTUNMAP`, after which Linux counts a locked range twice. */
  readonly #locks: boolean;
  /** Where mappings were put. */
  readonly #bases = [ARENA];

  constructor(private readonly dice: Dice, private readonly root: boolean) {
    this.#onlyShared = dice.chance(45);
    this.#locks = dice.chance(60);
  }

  all(): Step[] {
    const { dice } = this;
    const pages = Array.from({ length: ARENA_PAGES }, (_, page) => ARENA + page * PAGE);
    const ids = Array.from({ length: SEGMENTS }, (_, id) => id);
    return [
      this.#lockLimit(),
      ...this.root && dice.chance(60) ? [step("setresuid", -1, PLAIN_USER, -1)] : [],
      step("mmap_file", PATH, PAGE, READ_WRITE, PRIVATE, -1, 0),
      step("store", PATH, 1, "a".charCodeAt(0)),
      step("openat", k.AT_FDCWD, PATH, k.O_RDWR | k.O_CREAT, 0o666),
      step("openat", k.AT_FDCWD, PATH, k.O_RDONLY, 0),
      step("ftruncate", 3, this.#size(6)),
      ...ids.map(() => step("shmget", k.IPC_PRIVATE, this.#size(5), 0o666)),
      ...ids.flatMap(() => this.#fresh(this.#newBase(), 4 * PAGE)),
      ...this.#steps(20 + dice.below(40), 0),
      ...dice.chance(30) ? this.#growStack() : [],
      ...ids.map((id) => step("shmctl", id, k.IPC_STAT, OWN_BUFFER)),
      step("shmctl", 0, k.SHM_INFO, OWN_BUFFER),
      ...pages.flatMap((page) => [step("mincore", page, PAGE, OWN_BUFFER), step("checksum", page)]),
    ];
  }

  #steps(count: number, depth: number): Step[] {
    const { dice } = this;
    const id = () => dice.below(SEGMENTS);
    const range = () => [this.#skew(this.#page()), this.#length()];
    const moves: [number, () => Step | Step[]][] = [
      [8, () => this.#fresh(this.#newBase(), this.#size(4))],
      [18, () => this.#mremap()],
      [12, () => step("madvise", ...range(), dice.pick(ADVICE))],
      [this.#locks ? 16 : 0, () => this.#lock()],
      // A child of Linux's fork does not inherit the entries of pages that were only read.
      [depth === 0 ? 6 : 0, () => step("mincore", ...range(), dice.chance(8) ? 0 : OWN_BUFFER)],
      [3, () => step("msync", ...range(), dice.pick([2, 2, 2, 3, 4, 6, 1, 5, 8]))],
      [3, () => step("munmap", this.#page(), this.#size(2))],
      [4, () => step("mprotect", this.#page(), this.#size(2), dice.pick(PROTECTIONS))],
      [3, () => step("shmdt", this.#page() - dice.pick([0, 0, PAGE]))],
      [6, () => step("shmctl", id(), dice.chance(4) ? k.IPC_RMID : k.IPC_STAT, OWN_BUFFER)],
      [1, () => step("ftruncate", 3, this.#size(6))],
      [12, () => this.#store(this.#page())],
      [6, () => step("load", dice.chance(25) ? PICKED : this.#page(), 4)],
      [2, () => step("membarrier", dice.pick([2, 4, 8, 16, 32, 64, 512, 512, 3]), dice.flag(1, 5))],
      [
        depth < 2 ? 4 : 0,
        () => ({ ...step("fork"), child: this.#steps(2 + dice.below(10), depth + 1) }),
      ],
    ];
    return Array.from({ length: count }, () => dice.weighted(moves)()).flat();
  }

  /** A new mapping of any kind, with something stored in it. */
  #fresh(base: number, size: number): Step[] {
    const { dice } = this;
    const protection = dice.pick(PROTECTIONS);
    const type = this.#onlyShared || dice.chance(25) ? k.MAP_SHARED : k.MAP_PRIVATE;
    const flags = type | k.MAP_FIXED | dice.flag(k.MAP_POPULATE, 10) |
      dice.flag(k.MAP_LOCKED, this.#locks ? 15 : 0);
    // Often at the offset that lets it continue a neighbour.
    const offset = dice.chance(50) ? (base - ARENA) % (8 * PAGE) : dice.below(3) * PAGE;
    const mapping = dice.weighted([
      [3, step("mmap", base, size, protection, flags | k.MAP_ANONYMOUS)],
      [2, step("mmap_file", base, size, protection, flags, dice.pick([3, 3, 3, 4]), offset)],
      [
        this.#onlyShared ? 5 : 1,
        step("shmat", dice.below(SEGMENTS), base, k.SHM_REMAP | dice.flag(k.SHM_RDONLY, 15)),
      ],
    ]);
    return [mapping, this.#store(base), this.#store(base + dice.below(3) * PAGE)];
  }

  #mremap(): Step[] {
    const { dice } = this;
    const keepsOld = dice.flag(k.MREMAP_DONTUNMAP, this.#locks ? 0 : 25);
    const flags = dice.chance(4)
      ? dice.pick([2, 4, 8])
      : keepsOld | dice.pick([0, 1, 1, MOVE, MOVE, MOVE]);
    let [start, oldSize] = [this.#skew(this.#page()), dice.chance(10) ? 0 : this.#size(4)];
    const newSize = dice.chance(keepsOld ? 90 : 25)
      ? oldSize
      : dice.chance(3)
      ? 2 ** 62
      : this.#size(5);
    const isSafe = this.#onlyShared || oldSize <= PAGE ||
      (flags & k.MREMAP_FIXED && newSize === oldSize);
    const before: Step[] = [];
    if (!isSafe) {
      start = this.#newBase();
      before.push(step("munmap", start, oldSize), ...this.#fresh(start, oldSize));
    }
    const target = flags & k.MREMAP_FIXED || dice.chance(50) ? this.#skew(this.#newBase()) : 0;
    return [...before, step("mremap", start, oldSize, newSize, flags, target)];
  }

  #lock(): Step {
    const { dice } = this;
    const range = [this.#skew(this.#page(), 25), this.#length()];
    return dice.weighted([
      [8, step("mlock", ...range)],
      [4, step("mlock2", ...range, dice.pick([1, 1, 1, 0, 2]))],
      [5, step("munlock", ...range)],
      [2, step("mlockall", dice.pick(LOCK_ALL))],
      [1, step("munlockall")],
      [1, this.#lockLimit()],
    ]);
  }

  /** Always less than either player's own memory, whose size differs. */
  #lockLimit(): Step {
    const pages = this.dice.pick([0, 2, 4, 6, 9, 16, 16]);
    return step("setrlimit", k.RLIMIT_MEMLOCK, pages * PAGE, 16 * PAGE);
  }

  /** Grows a mapping down towards `RLIMIT_STACK`, and towards the guard gap above another. */
  #growStack(): Step[] {
    const { dice } = this;
    const below = () => STACK - (1 + dice.below(12)) * PAGE;
    const limit = () => step("setrlimit", k.RLIMIT_STACK, this.#size(14), 2 ** 20);
    const obstacle = STACK - (GUARD_PAGES + 3 + dice.below(16)) * PAGE;
    const flags = PRIVATE | k.MAP_GROWSDOWN | dice.flag(k.MAP_LOCKED, this.#locks ? 30 : 0);
    const moves: [number, () => Step][] = [
      [6, () => this.#store(below())],
      [2, () => step("load", below(), 4)],
      [2, () => step("shmctl", 0, k.SHM_INFO, below())],
      [3, () => step("mincore", below(), PAGE, OWN_BUFFER)],
      [
        2,
        () =>
          step(
            "mprotect",
            below(),
            PAGE,
            dice.pick([1, 3, 3]) | dice.pick([1, 1, 1, 0, 2, 3]) * k.PROT_GROWSDOWN,
          ),
      ],
      [2, limit],
    ];
    return [
      limit(),
      step("mmap_file", obstacle, PAGE, dice.pick([0, 1, 3]), PRIVATE, -1, 0),
      step("mmap_file", STACK - 2 * PAGE, 2 * PAGE, READ_WRITE, flags, -1, 0),
      ...Array.from({ length: 20 }, () => dice.weighted(moves)()),
    ];
  }

  #store(page: number): Step {
    return step("store", page, 4, this.dice.below(2 ** 32));
  }

  #newBase(): number {
    const base = ARENA + this.dice.below(ARENA_PAGES - 5) * PAGE;
    this.#bases.push(base);
    return base;
  }

  #page(): number {
    return this.dice.pick(this.#bases) + this.dice.pick([0, 0, 0, 1, 1, 2]) * PAGE;
  }

  #skew(address: number, percent = 3): number {
    return address + (this.dice.chance(percent) ? this.dice.pick([1, PAGE - 1]) : 0);
  }

  #size(maxPages: number): number {
    return (1 + this.dice.below(maxPages)) * PAGE - this.dice.pick([0, 0, 0, 1, PAGE - 1]);
  }

  #length(): number {
    return this.dice.chance(4) ? 0 : this.#size(3);
  }
}
