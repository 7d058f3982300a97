// The mappings of one address space, in order, and the search for room between them.
//
// They form a treap: a search tree by address that is also a heap by a scattered priority, which
// keeps it shallow. Each node knows the widest gap below it, so the search skips crowded parts.
// Nodes count in pages, which are small integers, and so much faster than addresses.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { Mapping } from "./mapping.ts";
import { type Range, USER_END } from "./page_table.ts";

const PAGES = USER_END / PAGE_SIZE;

type Tree = Node | undefined;

class Node {
  lower: Tree;
  higher: Tree;
  /** The pages of its own mapping. */
  start = 0;
  end = 0;
  /** The pages that its subtree spans, and the widest gap between two mappings there. */
  spanStart = 0;
  spanEnd = 0;
  widestGap = 0;

  constructor(readonly mapping: Mapping, readonly priority: number) {}

  /** Reads its mapping's range. */
  measure(): Node {
    this.start = pageOf(this.mapping.start);
    this.end = pageOf(this.mapping.end);
    return this.refresh();
  }

  /** Works its span out from its children. */
  refresh(): Node {
    const { lower, higher, start, end } = this;
    this.spanStart = lower ? lower.spanStart : start;
    this.spanEnd = higher ? higher.spanEnd : end;
    this.widestGap = Math.max(
      lower ? Math.max(lower.widestGap, start - lower.spanEnd) : 0,
      higher ? Math.max(higher.widestGap, higher.spanStart - end) : 0,
    );
    return this;
  }
}

/** Mappings that never overlap. */
export class MappingList implements Iterable<Mapping> {
  length = 0;
  #root: Tree;
  #lastPriority = 0;

  /** Lowest first. */
  [Symbol.iterator](): Iterator<Mapping> {
    return this.overlapping(0, USER_END).values();
  }

  /** The mapping that holds an address. */
  at(address: number): Mapping | undefined {
    const page = pageOf(address);
    for (let node = this.#root; node; node = page < node.start ? node.lower : node.higher) {
      if (node.start <= page && page < node.end) return node.mapping;
    }
  }

  /** The mapping that holds an address, or else the nearest above it. */
  atOrAbove(address: number): Mapping | undefined {
    const page = pageOf(address);
    let found: Mapping | undefined;
    for (let node = this.#root; node; node = page < node.end ? node.lower : node.higher) {
      if (page < node.end) found = node.mapping;
    }
    return found;
  }

  /** The mappings that touch the range, lowest first. */
  overlapping(start: number, end: number): Mapping[] {
    return collect(this.#root, pageOf(start), pageOf(end + PAGE_SIZE - 1), []);
  }

  /** The whole of the gap that an unmapped address lies in. */
  gapAround(address: number): Range {
    const page = pageOf(address);
    let [start, end] = [0, PAGES];
    for (let node = this.#root; node; node = page < node.start ? node.lower : node.higher) {
      if (page < node.start) end = node.start;
      else start = node.end;
    }
    return { start: start * PAGE_SIZE, end: end * PAGE_SIZE };
  }

  /** The highest address between `floor` and `ceiling` with `length` free bytes, aligned to a power of two. */
  findGap(length: number, alignment: number, floor: number, ceiling: number): number | undefined {
    const page = findGap(
      this.#root,
      pageOf(length),
      pageOf(alignment),
      pageOf(floor),
      pageOf(ceiling),
    );
    return page && page * PAGE_SIZE;
  }

  insert(mapping: Mapping): void {
    this.length++;
    // Steps of the golden ratio scatter evenly.
    this.#lastPriority = (this.#lastPriority + 0x278d_de6d) & 0x3fff_ffff;
    this.#root = insert(this.#root, new Node(mapping, this.#lastPriority).measure());
  }

  remove(mapping: Mapping): void {
    this.length--;
    this.#root = remove(this.#root!, pageOf(mapping.start));
  }

  /** Changes a mapping. It must keep its place in the order, and overlap no other afterwards. */
  alter(mapping: Mapping, changes: Partial<Mapping>): void {
    alter(this.#root!, pageOf(mapping.start), changes);
  }
}

/** All addresses past user space share one page, where nothing is mapped. */
function pageOf(address: number): number {
  return Math.min(address / PAGE_SIZE, PAGES) | 0;
}

function collect(tree: Tree, start: number, end: number, found: Mapping[]): Mapping[] {
  if (!tree) return found;
  if (start < tree.start) collect(tree.lower, start, end, found);
  if (start < tree.end && tree.start < end) found.push(tree.mapping);
  return tree.end < end ? collect(tree.higher, start, end, found) : found;
}

/** Between `floor` and `ceiling`, only the tree's own mappings are in the way. */
function findGap(
  tree: Tree,
  length: number,
  alignment: number,
  floor: number,
  ceiling: number,
): number | undefined {
  const start = (ceiling - length) & -alignment;
  if (start < floor) return undefined;
  if (!tree) return start;
  if (Math.max(tree.widestGap, tree.spanStart - floor, ceiling - tree.spanEnd) < length) {
    return undefined;
  }
  return findGap(tree.higher, length, alignment, Math.max(floor, tree.end), ceiling) ??
    findGap(tree.lower, length, alignment, floor, Math.min(ceiling, tree.start));
}

function insert(tree: Tree, node: Node): Node {
  if (!tree) return node;
  const isLower = node.start < tree.start;
  const child = insert(isLower ? tree.lower : tree.higher, node);
  // A child of higher priority takes its parent's place, and hands over its inner subtree.
  const rises = child.priority > tree.priority;
  if (isLower) tree.lower = rises ? child.higher : child;
  else tree.higher = rises ? child.lower : child;
  tree.refresh();
  if (!rises) return tree;
  if (isLower) child.higher = tree;
  else child.lower = tree;
  return child.refresh();
}

function remove(tree: Node, start: number): Tree {
  if (start === tree.start) return join(tree.lower, tree.higher);
  if (start < tree.start) tree.lower = remove(tree.lower!, start);
  else tree.higher = remove(tree.higher!, start);
  return tree.refresh();
}

function join(lower: Tree, higher: Tree): Tree {
  if (!lower || !higher) return lower ?? higher;
  if (lower.priority > higher.priority) {
    lower.higher = join(lower.higher, higher);
    return lower.refresh();
  }
  higher.lower = join(lower, higher.lower);
  return higher.refresh();
}

function alter(tree: Node, start: number, changes: Partial<Mapping>): void {
  if (start === tree.start) Object.assign(tree.mapping, changes);
  else alter(start < tree.start ? tree.lower! : tree.higher!, start, changes);
  tree.measure();
}
