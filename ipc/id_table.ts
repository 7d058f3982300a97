// The ids and keys of one kind of IPC object. As in Linux, an id has two fields:
//
//   30             15 14          0
//   | sequence number | table index |
//
// Indexes are handed out in a cycle, and the sequence number goes up each time the cycle wraps.
// So the id of a removed object stays invalid even when its index is in use again.

import { EACCES, EEXIST, ENOENT } from "../abi/errno.ts";
import { IPC_CREAT, IPC_EXCL, IPC_PRIVATE } from "../abi/ipc.ts";
import type { IpcPerm } from "../abi/ipc_structs.ts";
import type { ProcFile } from "../kernel/module.ts";
import type { Credentials } from "../kernel/process/credentials.ts";
import type { Thread } from "../kernel/process/thread.ts";
import { settingsFile } from "../kernel/procfs/settings.ts";
import type { Footprint } from "../kernel/scheduling/footprint.ts";
import { mayAccess, MODE_BITS } from "./permissions.ts";

/** The most objects of one kind. */
export const MAX_IDS = 1 << 15;
/** The largest C `int`, which bounds ids and most limits. */
export const MAX_INT = 0x7fff_ffff;

const MAX_SEQUENCE = 0xffff;
const SHORTEST_CYCLE = 64;

/** What every IPC object has. */
export class IpcObject {
  readonly id: number;
  readonly permissions: IpcPerm;
  /** When it was made or last changed. */
  ctime: number;

  constructor({ id, permissions, ctime }: IpcObject) {
    this.id = id;
    this.permissions = permissions;
    this.ctime = ctime;
  }
}

/** The part of a `get` call that differs between kinds of object. */
export interface GetRules<T> {
  /** Makes the object. Returns its id or a negated errno. */
  create(): number;
  /** 0 if an existing object suits the request, or else a negated errno. */
  suits(object: T): number;
}

/** Objects by id, index and key. */
export class IdTable<T extends IpcObject> implements Iterable<T> {
  readonly #byIndex = new Map<number, T>();
  readonly #byKey = new Map<number, T>();
  #lastIndex = -1;
  #sequence = 0;
  /** The id that root has asked the next object to have, or -1. */
  readonly #wish = { id: -1 };

  /** @param kind What footprints call one of its objects. */
  constructor(private readonly kind: string) {}

  /** How a footprint knows which ids and keys are taken. */
  get name(): string {
    return `${this.kind} ids`;
  }

  /** How it knows whether an id is in use, and with what permissions. */
  nameOf(id: number): string {
    return `${this.kind} ${id}`;
  }

  /** How it knows the counts and times that `IPC_STAT` gives. Each use of the object adds to them. */
  usageOf(id: number): string {
    return `usage of ${this.kind} ${id}`;
  }

  /** What a `get` call touches. */
  touchKey(footprint: Footprint, key: number, flags: number): void {
    if (this.creates(key, flags)) footprint.writes(this.name);
    else footprint.reads(this.name);
  }

  /** What a call that uses an object touches, beside its contents. */
  touchUse(footprint: Footprint, id: number): void {
    footprint.reads(this.nameOf(id));
    footprint.addsTo(this.usageOf(id));
  }

  get size(): number {
    return this.#byIndex.size;
  }

  /** The highest index in use, or 0. */
  get highestIndex(): number {
    return this.#byIndex.keys().reduce((highest, index) => Math.max(highest, index), 0);
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#byIndex.values();
  }

  /** The object with an id, unless the id is unknown or stale. */
  find(id: number): T | undefined {
    const object = this.atIndex(id);
    return object?.id === id ? object : undefined;
  }

  /** The object at an index. Any sequence number in it is ignored. */
  atIndex(index: number): T | undefined {
    return this.#byIndex.get(index % MAX_IDS);
  }

  /** Whether `get` would make a new object. */
  creates(key: number, flags: number): boolean {
    return key === IPC_PRIVATE || ((flags & IPC_CREAT) !== 0 && !this.#byKey.has(key));
  }

  /** Finds or creates the object of a key. Returns its id or a negated errno. */
  get(caller: Credentials, key: number, flags: number, rules: GetRules<T>): number {
    if (this.creates(key, flags)) return rules.create();
    const object = this.#byKey.get(key);
    if (!object) return -ENOENT;
    if (flags & IPC_CREAT && flags & IPC_EXCL) return -EEXIST;
    // A bit asked for in any of the mode's three classes must be granted.
    const wanted = flags | (flags >> 3) | (flags >> 6);
    return rules.suits(object) ||
      (mayAccess(caller, object.permissions, wanted) ? object.id : -EACCES);
  }

  /** Adds an object and returns its id. There must be fewer than `MAX_IDS` already. */
  add(
    { credentials: creator, kernel }: Thread,
    key: number,
    flags: number,
    make: (base: IpcObject) => T,
  ): number {
    const [index, seq] = this.#takeWishedId() ?? [this.#takeIndex(), this.#sequence];
    const [uid, gid] = [creator.uid.effective, creator.gid.effective];
    const permissions = { key, uid, gid, cuid: uid, cgid: gid, mode: flags & MODE_BITS, seq };
    const object = make({ id: seq * MAX_IDS + index, permissions, ctime: kernel.clock.date });
    kernel.footprint?.writes(this.nameOf(object.id));
    this.#byIndex.set(index, object);
    if (key !== IPC_PRIVATE) this.#byKey.set(key, object);
    return object.id;
  }

  /** Frees an object's key for reuse. Its id still works. */
  forgetKey({ permissions }: T): void {
    this.#byKey.delete(permissions.key);
    permissions.key = IPC_PRIVATE;
  }

  remove(object: T): void {
    this.forgetKey(object);
    this.#byIndex.delete(object.id % MAX_IDS);
  }

  /** The table's `*_next_id` file, with which a checkpoint is restored to the same ids. */
  nextIdFile(): ProcFile {
    return settingsFile(this.#wish, { id: [0, MAX_INT] });
  }

  #takeWishedId(): [index: number, seq: number] | undefined {
    const { id } = this.#wish;
    if (id < 0) return undefined;
    this.#wish.id = -1;
    let index = id % MAX_IDS;
    while (this.#byIndex.has(index)) index = (index + 1) % MAX_IDS;
    return [index, Math.floor(id / MAX_IDS)];
  }

  #takeIndex(): number {
    const cycle = Math.min(Math.max(Math.floor(this.size * 3 / 2), SHORTEST_CYCLE), MAX_IDS);
    let index = this.#lastIndex;
    do index = index + 1 < cycle ? index + 1 : 0; while (this.#byIndex.has(index));
    if (index <= this.#lastIndex) this.#sequence = (this.#sequence + 1) % MAX_SEQUENCE;
    return this.#lastIndex = index;
  }
}
