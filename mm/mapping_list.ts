// The mappings of one address space, in order, and the search for room between them.
//
// They form a treap: a search tree by address that is also a heap by a scattered priority, which
// keeps it shallow. Each node knows the widest gap below it, so the search skips crowded parts.

import type { Mapping } from "./mapping.ts";
import { type Range, USER_END } from "./page_table.ts";
import { roundDown } from "./ram.ts";

type Tree = Node | undefined;

class Node {
  lower: Tree;
  higher: Tree;
  /** Where its subtree's mappings start and end, and the widest gap between two of them. */
  start = 0;
  end = 0;
  widestGap = 0;

  constructor(readonly mapping: Mapping, readonly priority: number) {}

  /** Works those three out from its children. */
  refresh(): Node {
    const { lower, higher, mapping } = this;
    this.start = lower ? lower.start : mapping.start;
    this.end = higher ? higher.end : mapping.end;
    this.widestGap = Math.max(
      lower ? Math.max(lower.widestGap, mapping.start - lower.end) : 0,
      higher ? Math.max(higher.widestGap, higher.start - mapping.end) : 0,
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
    let node = this.#root;
    while (node) {
      if (address < node.mapping.start) node = node.lower;
      else if (address < node.mapping.end) return node.mapping;
      else node = node.higher;
    }
  }

  /** The mappings that touch the range, lowest first. */
  overlapping(start: number, end: number): Mapping[] {
    return collect(this.#root, start, end, []);
  }

  /** The whole of the gap that an unmapped address lies in. */
  gapAround(address: number): Range {
    const gap = { start: 0, end: USER_END };
    for (let node = this.#root; node;) {
      const isBelow: boolean = address < node.mapping.start;
      if (isBelow) gap.end = node.mapping.start;
      else gap.start = node.mapping.end;
      node = isBelow ? node.lower : node.higher;
    }
    return gap;
  }

  /** The highest aligned address between `floor` and `ceiling` with `length` free bytes. */
  findGap(length: number, alignment: number, floor: number, ceiling: number): number | undefined {
    return findGap(this.#root, length, alignment, floor, ceiling);
  }

  insert(mapping: Mapping): void {
    this.length++;
    // Steps of the golden ratio scatter evenly.
    this.#lastPriority = (this.#lastPriority + 0x278d_de6d) & 0x3fff_ffff;
    this.#root = insert(this.#root, new Node(mapping, this.#lastPriority));
  }

  remove(mapping: Mapping): void {
    this.length--;
    this.#root = remove(this.#root!, mapping);
  }

  /** Changes a mapping. It must keep its place in the order, and overlap no other afterwards. */
  alter(mapping: Mapping, changes: Partial<Mapping>): void {
    alter(this.#root!, mapping, changes);
  }
}

function collect(tree: Tree, start: number, end: number, found: Mapping[]): Mapping[] {
  if (!tree) return found;
  const { mapping } = tree;
  if (start < mapping.start) collect(tree.lower, start, end, found);
  if (start < mapping.end && mapping.start < end) found.push(mapping);
  return mapping.end < end ? collect(tree.higher, start, end, found) : found;
}

/** Between `floor` and `ceiling`, only the tree's own mappings are in the way. */
function findGap(
  tree: Tree,
  length: number,
  alignment: number,
  floor: number,
  ceiling: number,
): number | undefined {
  const start = roundDown(ceiling - length, alignment);
  if (start < floor) return undefined;
  if (!tree) return start;
  if (Math.max(tree.widestGap, tree.start - floor, ceiling - tree.end) < length) return undefined;
  return findGap(tree.higher, length, alignment, Math.max(floor, tree.mapping.end), ceiling) ??
    findGap(tree.lower, length, alignment, floor, Math.min(ceiling, tree.mapping.start));
}

function insert(tree: Tree, node: Node): Node {
  if (!tree) return node.refresh();
  const isLower = node.mapping.start < tree.mapping.start;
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

function remove(tree: Node, mapping: Mapping): Tree {
  if (tree.mapping === mapping) return join(tree.lower, tree.higher);
  if (mapping.start < tree.mapping.start) tree.lower = remove(tree.lower!, mapping);
  else tree.higher = remove(tree.higher!, mapping);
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

function alter(tree: Node, mapping: Mapping, changes: Partial<Mapping>): void {
  if (tree.mapping === mapping) Object.assign(mapping, changes);
  else alter(mapping.start < tree.mapping.start ? tree.lower! : tree.higher!, mapping, changes);
  tree.refresh();
}
