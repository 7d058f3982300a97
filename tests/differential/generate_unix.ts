// Makes a random sequence on semaphores, queues, pipes, files and file mappings.
//
// The calls are raw. Their structs are built by `store` steps in the arena, and what they fill is
// read back by `load` and `checksum` steps. No call can block: a sequence has one runnable process.

import * as k from "kernlet";
import { Dice } from "./dice.ts";
import type { Abilities } from "./generate.ts";
import { ARENA, ARENA_PAGES, PLAIN_USER, type Sequence, type Step, step } from "./sequence.ts";

const PAGE = k.PAGE_SIZE;
/** The arena's pages: arguments, bytes to send, bytes received, structs filled, file mappings. */
const ARGUMENT = ARENA;
const SOURCE = ARENA + PAGE;
const SINK = ARENA + 4 * PAGE;
const FILLED = ARENA + 7 * PAGE;
const VIEWS = ARENA + 8 * PAGE;
/** Never written, so a `timespec` of zero. */
const NO_TIME = ARGUMENT + 2048;
const PATHS = ARGUMENT + 3072;

const KEYS = [k.IPC_PRIVATE, 1, 2];
const MODES = [0o600, 0o600, 0o600, 0o666, 0o666, 0o400, 0o200, 0o066];
const LENGTHS = [0, 1, 5, 100, 3000, PAGE, PAGE + 1, 2 * PAGE + 9, 3 * PAGE];
const OFFSETS = [0, 0, 3, PAGE - 1, PAGE, 2 * PAGE + 7, -1];

/** The sequence of a seed. */
export function generateUnix(seed: number, { root }: Abilities): Sequence {
  return { root, limits: {}, steps: new Generator(new Dice(seed), root).all() };
}

function store64(address: number, value: number): Step[] {
  return [
    step("store", address, 4, value >>> 0),
    step("store", address + 4, 4, Math.floor(value / 2 ** 32) >>> 0),
  ];
}

/** Reads back the 32-bit fields at these offsets, and then forgets them. */
function filled(...offsets: number[]): Step[] {
  return offsets.flatMap((
    offset,
  ) => [step("load", FILLED + offset, 4), step("store", FILLED + offset, 4, 0)]);
}

class Generator {
  constructor(private readonly dice: Dice, private readonly root: boolean) {}

  all(): Step[] {
    const { dice } = this;
    const scratch = k.MAP_PRIVATE | k.MAP_ANONYMOUS | k.MAP_FIXED;
    const topic = dice.pick([this.#semaphores, this.#queues, this.#pipes, this.#files]).bind(this);
    return [
      step("mmap", ARENA, VIEWS - ARENA, k.PROT_READ | k.PROT_WRITE, scratch),
      // Three one-letter paths.
      ...[0, 1, 2].map((index) => step("store", PATHS + 2 * index, 1, 0x61 + index)),
      ...[0, 1, 2].map((page) => step("store", SOURCE + page * PAGE + 8, 8, dice.below(2 ** 32))),
      ...topic(true),
      ...this.#steps(topic, 20 + dice.below(40), 0),
      ...Array.from({ length: ARENA_PAGES }, (_, page) => ARENA + page * PAGE)
        .filter((page) => page !== FILLED).map((page) => step("checksum", page)),
    ];
  }

  #steps(topic: () => Step[], count: number, depth: number): Step[] {
    const { dice } = this;
    return Array.from({ length: count }, () =>
      dice.weighted<() => Step[]>([
        [40, topic],
        [3, () => [step("store", SOURCE + 8 + dice.below(40), 4, dice.below(2 ** 32))]],
        [this.root ? 1 : 0, () => [step("setresuid", -1, dice.pick([0, 0, PLAIN_USER]), -1)]],
        [
          depth < 2 ? 3 : 0,
          () => [{ ...step("fork"), child: this.#steps(topic, 1 + dice.below(6), depth + 1) }],
        ],
      ])()).flat();
  }

  #semaphores(first = false): Step[] {
    const { dice } = this;
    const get = () => [
      step("semget", dice.pick(KEYS), dice.pick([3, 3, 3, 3, 1, 0, -1, 32001]), this.#getFlags()),
    ];
    if (first) return [step("semget", 1, 3, k.IPC_CREAT | 0o666)];
    const id = this.#id();
    const number = () => dice.chance(5) ? 3 : dice.below(3);
    const value = () => dice.pick([0, 0, 1, 2, 5, 32766, 32767, ...dice.chance(15) ? [32768] : []]);
    const operate = (): Step[] => {
      const count = dice.pick([1, 1, 1, 2, 2, 3, 0]);
      // A timeout of zero gives up as surely as IPC_NOWAIT does.
      const timed = dice.chance(30);
      const operations = Array.from({ length: count }, (_, index) => [
        step("store", ARGUMENT + 6 * index, 2, number()),
        step(
          "store",
          ARGUMENT + 6 * index + 2,
          2,
          dice.pick([1, 1, 2, -1, -1, -2, 0, 32767, -32767]) & 0xffff,
        ),
        step(
          "store",
          ARGUMENT + 6 * index + 4,
          2,
          (timed ? 0 : k.IPC_NOWAIT) | dice.flag(k.SEM_UNDO, 40),
        ),
      ]);
      const array = this.#pointer(ARGUMENT);
      return [
        ...operations.flat(),
        timed ? step("semtimedop", id, array, count, NO_TIME) : step("semop", id, array, count),
      ];
    };
    return dice.weighted<() => Step[]>([
      [3, get],
      [14, operate],
      [
        4,
        () => [
          step(
            "semctl",
            id,
            number(),
            dice.pick([k.GETVAL, k.GETVAL, k.GETPID, k.GETNCNT, k.GETZCNT, 99]),
            0,
          ),
        ],
      ],
      [2, () => [step("semctl", id, number(), k.SETVAL, value())]],
      [
        1,
        () => [
          ...[0, 2, 4].map((at) => step("store", ARGUMENT + at, 2, value())),
          step("semctl", id, 0, k.SETALL, this.#pointer(ARGUMENT)),
        ],
      ],
      [4, () => [step("semctl", id, 0, k.GETALL, this.#pointer(SINK)), step("load", SINK, 8)]],
      // Past ipc_perm, struct semid_ds differs between architectures.
      [
        2,
        () => [
          step(
            "semctl",
            id,
            0,
            dice.pick([k.IPC_STAT, k.SEM_STAT, k.SEM_STAT_ANY]),
            this.#pointer(FILLED),
          ),
          ...filled(0, 4, 12, 20),
        ],
      ],
      [
        1,
        () => [
          step("semctl", 0, 0, dice.pick([k.IPC_INFO, k.SEM_INFO]), FILLED),
          ...filled(4, 8, 16, 20, 28, 32, 36),
        ],
      ],
      [1, () => [...this.#newPermissions(), step("semctl", id, 0, k.IPC_SET, ARGUMENT)]],
      [1, () => dice.chance(40) ? [step("semctl", id, 0, k.IPC_RMID, 0)] : []],
    ])();
  }

  #queues(first = false): Step[] {
    const { dice } = this;
    if (first) return [step("msgget", 1, k.IPC_CREAT | 0o666)];
    const id = this.#id();
    const size = () => dice.pick([0, 1, 8, 40, 40, 5000, 8192, 8193]);
    const receiveFlags = () =>
      k.IPC_NOWAIT | dice.flag(k.MSG_NOERROR, 40) | dice.flag(k.MSG_EXCEPT, 20);
    return dice.weighted<() => Step[]>([
      [2, () => [step("msgget", dice.pick(KEYS), this.#getFlags())]],
      [
        14,
        () => [
          ...store64(SOURCE, dice.pick([1, 1, 2, 2, 3, 2 ** 40, 0, -1])),
          step("msgsnd", id, this.#pointer(SOURCE), size(), k.IPC_NOWAIT),
        ],
      ],
      [
        10,
        () => [
          step(
            "msgrcv",
            id,
            this.#pointer(SINK),
            size(),
            dice.pick([0, 0, 1, 2, 2 ** 40, -1, -2, -(2 ** 41)]),
            receiveFlags(),
          ),
          step("checksum", SINK),
        ],
      ],
      [
        3,
        () => [
          step(
            "msgctl",
            id,
            dice.pick([k.IPC_STAT, k.MSG_STAT, k.MSG_STAT_ANY]),
            this.#pointer(FILLED),
          ),
          ...filled(0, 4, 12, 20, 72, 80, 88),
        ],
      ],
      [
        1,
        () => [
          step("msgctl", 0, dice.pick([k.IPC_INFO, k.MSG_INFO]), FILLED),
          ...filled(0, 4, 8, 12, 16, 20, 24),
        ],
      ],
      [
        1,
        () => [
          ...this.#newPermissions(),
          ...store64(ARGUMENT + 88, dice.pick([0, 2, 50, 16384])),
          step("msgctl", id, k.IPC_SET, ARGUMENT),
        ],
      ],
      [1, () => dice.chance(40) ? [step("msgctl", id, k.IPC_RMID, 0)] : []],
    ])();
  }

  #pipes(first = false): Step[] {
    const { dice } = this;
    const make = () => [
      step(
        "pipe2",
        first ? SINK : this.#pointer(SINK),
        k.O_NONBLOCK | dice.flag(k.O_CLOEXEC, 30),
      ),
      step("load", SINK, 8),
    ];
    if (first) return make();
    const end = (usual: number) => dice.chance(75) ? usual : this.#descriptor();
    const write = () => step("write", end(4), this.#pointer(SOURCE), dice.pick(LENGTHS));
    return dice.weighted<() => Step[]>([
      [1, make],
      [10, () => [write()]],
      [3, () => Array.from({ length: 10 }, write)],
      [10, () => this.#read(end(3))],
      [
        3,
        () => [
          step("store", ARGUMENT, 4, this.#descriptor()),
          step("store", ARGUMENT + 4, 4, k.POLLIN | k.POLLOUT),
          step("ppoll", ARGUMENT, 1, NO_TIME, 0, 0),
          step("load", ARGUMENT + 6, 2),
        ],
      ],
      [1, () => [step("lseek", this.#descriptor(), 0, k.SEEK_SET)]],
      [4, () => this.#descriptors()],
    ])();
  }

  #files(first = false): Step[] {
    const { dice } = this;
    const path = () => PATHS + 2 * dice.below(3);
    if (first) return [step("openat", k.AT_FDCWD, PATHS, k.O_CREAT | k.O_RDWR, 0o666)];
    const file = () => dice.chance(55) ? 3 : this.#descriptor();
    const view = () => VIEWS + dice.below(4) * PAGE;
    const spot = () => view() + dice.pick([0, 3, 8, 99, PAGE - 4]);
    const openFlags = () =>
      dice.pick([k.O_RDWR, k.O_RDWR, k.O_RDONLY, k.O_WRONLY]) | dice.flag(k.O_CREAT, 60) |
      dice.flag(k.O_EXCL, 10) | dice.flag(k.O_TRUNC, 10) | dice.flag(k.O_APPEND, 15);
    const map = () =>
      step(
        "mmap_file",
        view(),
        (1 + dice.below(4)) * PAGE,
        dice.pick([3, 3, 3, 1]),
        dice.pick([k.MAP_SHARED, k.MAP_PRIVATE]) | k.MAP_FIXED,
        file(),
        dice.pick([0, 0, 0, PAGE, 1]),
      );
    return dice.weighted<() => Step[]>([
      [5, () => [step("openat", k.AT_FDCWD, path(), openFlags(), dice.pick(MODES))]],
      [
        1,
        () => [
          dice.chance(50)
            ? step("unlinkat", k.AT_FDCWD, path(), 0)
            : step("renameat2", k.AT_FDCWD, path(), k.AT_FDCWD, path(), dice.below(2)),
        ],
      ],
      [6, () => [step("write", file(), SOURCE, dice.pick(LENGTHS))]],
      [2, () => [step("pwrite64", file(), SOURCE, dice.pick(LENGTHS), dice.pick(OFFSETS))]],
      [4, () => this.#read(file())],
      [
        2,
        () => [
          step("pread64", file(), SINK, dice.pick(LENGTHS), dice.pick(OFFSETS)),
          step("checksum", SINK),
        ],
      ],
      [4, () => [step("lseek", file(), dice.pick(OFFSETS), dice.below(3))]],
      [4, () => [step("ftruncate", file(), dice.pick(OFFSETS))]],
      [7, () => [map()]],
      [2, () => [step("mprotect", view(), PAGE, dice.pick([1, 3]))]],
      [1, () => [step("munmap", view(), PAGE)]],
      [8, () => [step("store", spot(), 4, dice.below(2 ** 32))]],
      [6, () => [dice.chance(50) ? step("load", spot(), 4) : step("checksum", view())]],
      [2, () => this.#descriptors()],
    ])();
  }

  #read(descriptor: number): Step[] {
    const read = step("read", descriptor, this.#pointer(SINK), this.dice.pick(LENGTHS));
    return [read, step("checksum", SINK), step("checksum", SINK + PAGE)];
  }

  #descriptors(): Step[] {
    const { dice } = this;
    return [dice.pick([
      step("close", this.#descriptor()),
      step("dup", this.#descriptor()),
      step("dup3", this.#descriptor(), this.#descriptor(), dice.flag(k.O_CLOEXEC, 30)),
      step(
        "fcntl",
        this.#descriptor(),
        dice.pick([k.F_GETFD, k.F_SETFD, k.F_GETFL, k.F_DUPFD]),
        dice.pick([0, 1, 6]),
      ),
    ])];
  }

  /** An `ipc_perm` for `IPC_SET`. */
  #newPermissions(): Step[] {
    const owner = this.root ? this.dice.pick([0, PLAIN_USER]) : PLAIN_USER;
    return [[4, owner], [8, owner], [20, this.dice.pick(MODES)]].map(([offset, value]) =>
      step("store", ARGUMENT + offset, 4, value)
    );
  }

  #getFlags(): number {
    const { dice } = this;
    return dice.flag(k.IPC_CREAT, 70) | dice.flag(k.IPC_EXCL, 20) | dice.pick(MODES);
  }

  #id(): number {
    return this.dice.pick([0, 0, 0, 0, 0, 0, 0, 1, 1, 2, -1]);
  }

  /** Never 0, 1 or 2, which are the player's own. */
  #descriptor(): number {
    return 3 + this.dice.below(4);
  }

  #pointer(address: number): number {
    return this.dice.chance(3) ? 0 : address;
  }
}
