// Epolls can watch epolls. An event climbs every path from its file to an epoll that nobody
// watches, so the graph must have no circle, and its paths must be short and few.

import { KernelPanic } from "../../mm/panic.ts";
import { OpenFile } from "../fs/open_file.ts";
import type { Epoll, Interest } from "./epoll.ts";

/** The longest chain of epolls. */
const MAX_DEPTH = 5;
/** Linux's limit on the paths from one file, by the number of epolls on them. */
const MAX_PATHS = [Infinity, Infinity, 500, 100, 50, 10];

/** An epoll, or any other open file that an epoll watches. */
type Node = Epoll | OpenFile;

/** Who watches what, across a machine. */
export class EpollGraph {
  /** The interests in each node. */
  readonly #watchers = new Map<Node, Set<Interest>>();

  link(interest: Interest): void {
    const { target } = interest;
    this.#watchers.set(target, (this.#watchers.get(target) ?? new Set<Interest>()).add(interest));
  }

  unlink(interest: Interest): void {
    const watchers = this.#watchers.get(interest.target)!;
    watchers.delete(interest);
    if (watchers.size === 0) this.#watchers.delete(interest.target);
  }

  /** Whether `outer` can watch `inner` with no circle, and no chain that is too long. */
  canNest(outer: Epoll, inner: Epoll): boolean {
    const below = depthsFrom(inner, targetsOf);
    if (below.has(outer)) return false;
    const above = depthsFrom(outer, (node) => this.#epollsWatching(node));
    return above.get(outer)! + below.get(inner)! <= MAX_DEPTH;
  }

  /** Whether a new interest has given some file more paths than it may have. */
  hasTooManyPaths({ epoll, target }: Interest): boolean {
    if (target instanceof OpenFile && !this.#watchers.has(epoll)) return false;
    return depthsFrom(target, targetsOf).keys()
      .some((node) => node instanceof OpenFile && !this.#spendPaths(node, 0, [...MAX_PATHS]));
  }

  /** Throws `KernelPanic` if an interest has outlived its file or its epoll. */
  check(): void {
    for (const interests of this.#watchers.values()) {
      for (const { file, epoll } of interests) {
        if (file.users > 0 && epoll.users > 0) continue;
        throw new KernelPanic(`epoll ${epoll.number} watches ${file.path}, but one is closed`);
      }
    }
  }

  #epollsWatching(node: Node): Iterable<Epoll> {
    return this.#watchers.get(node)?.values().map(({ epoll }) => epoll) ?? [];
  }

  /** Takes each path upwards from the allowance for its length. False as soon as one is used up. */
  #spendPaths(node: Node, length: number, allowances: number[]): boolean {
    const watchers = this.#watchers.get(node);
    if (!watchers) return --allowances[length] >= 0;
    return watchers.values().every(({ epoll }) => this.#spendPaths(epoll, length + 1, allowances));
  }
}

function targetsOf(node: Node): Iterable<Node> {
  return node instanceof OpenFile ? [] : node.interests().map(({ target }) => target);
}

/** Each node that can be reached from `start`, with the most epolls on a path that starts at it. */
function depthsFrom(start: Node, next: (node: Node) => Iterable<Node>): Map<Node, number> {
  const depths = new Map<Node, number>();
  const visit = (node: Node): number => {
    let deepest = 0;
    for (const other of next(node)) deepest = Math.max(deepest, depths.get(other) ?? visit(other));
    depths.set(node, node instanceof OpenFile ? 0 : deepest + 1);
    return depths.get(node)!;
  };
  visit(start);
  return depths;
}
