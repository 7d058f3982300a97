// Open files on their way through sockets (`SCM_RIGHTS`). Each stays open until it is received.
//
// A socket can be sent too, even through itself. Once its descriptors are closed, only its own
// queue keeps it open, and nobody can ever read that. Counting users cannot find such a cycle, so
// there is a garbage collector. As in Linux, it runs whenever a socket is closed.

import type { InodeServices } from "../../kernel/fs/inode.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import type { Socket } from "./socket.ts";

/** What a file in flight is charged, in bytes. */
const FILE_COST = 16;

/** The files of one message. */
export class Rights {
  /** The socket in whose queue they wait. It has none while a call sends or receives them. */
  holder: Socket | undefined;

  /** @param user The sender, whose `RLIMIT_NOFILE` they count against. */
  constructor(
    private readonly inFlight: InFlight,
    readonly files: readonly OpenFile[],
    readonly user: number,
  ) {}

  copy(): Rights {
    return this.inFlight.add(this.files, this.user);
  }

  /** Lets go of the files. Only the first call counts. */
  drop(): void {
    this.inFlight.remove(this);
  }
}

/** All the files in flight. */
export class InFlight {
  readonly all: Set<Rights> = new Set();
  /** How many files each user has in flight. */
  readonly counts: Map<number, number> = new Map();
  /** Closing a socket drops the sockets in its queue, and so on. This list stands in for recursion. */
  readonly #toRelease: OpenFile[] = [];
  #isBusy = false;
  #mayHaveGarbage = false;

  constructor(private readonly kernel: InodeServices) {}

  /** Whether a user has more than `limit` files in flight, garbage aside. */
  exceeds(user: number, limit: number): boolean {
    const isOver = (): boolean => (this.counts.get(user) ?? 0) > limit;
    if (isOver()) this.collectGarbage();
    return isOver();
  }

  /** Whether there is memory for so many more files. */
  canGrow(count: number): boolean {
    return count * FILE_COST <= this.kernel.memory.spareBytes;
  }

  add(files: readonly OpenFile[], user: number): Rights {
    const rights = new Rights(this, files, user);
    for (const file of files) file.retain();
    this.all.add(rights);
    this.#count(user, files.length);
    return rights;
  }

  remove(rights: Rights): void {
    if (!this.all.delete(rights)) return;
    this.#count(rights.user, -rights.files.length);
    this.#toRelease.push(...rights.files);
    this.#work();
  }

  /** Closes the sockets that nobody can reach any more. */
  collectGarbage(): void {
    this.#mayHaveGarbage = this.all.size > 0;
    this.#work();
  }

  #count(user: number, change: number): void {
    this.kernel.footprint?.touchesAll();
    this.kernel.memory.spareBytes -= change * FILE_COST;
    const count = (this.counts.get(user) ?? 0) + change;
    if (count === 0) this.counts.delete(user);
    else this.counts.set(user, count);
  }

  #work(): void {
    if (this.#isBusy) return;
    this.#isBusy = true;
    for (;;) {
      for (let file; (file = this.#toRelease.pop());) file.release();
      if (!this.#mayHaveGarbage) break;
      this.#mayHaveGarbage = false;
      for (const rights of this.#unreachable()) rights.drop();
    }
    this.#isBusy = false;
  }

  /** The files that wait in sockets which nobody can reach. */
  #unreachable(): Rights[] {
    const queued = [...this.all].filter(({ holder }) => holder);
    const byReader = Map.groupBy(queued, ({ holder }) => holder!.reachedThrough);
    // A file is suspect if nothing but queues keeps it open...
    const copies = Map.groupBy(queued.flatMap(({ files }) => files), (file) => file);
    const suspects = new Set<OpenFile | undefined>();
    for (const [file, { length }] of copies) if (file.users === length) suspects.add(file);
    // ...and is cleared if one of those queues can still be read. The list grows as it is walked.
    const readable = [...byReader.keys()].filter((file) => !suspects.has(file));
    for (const reader of readable) {
      for (const { files } of byReader.get(reader) ?? []) {
        readable.push(...files.filter((file) => suspects.delete(file)));
      }
    }
    return [...suspects].flatMap((file) => byReader.get(file) ?? []);
  }
}
