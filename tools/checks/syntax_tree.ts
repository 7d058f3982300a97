// A module's syntax tree, which can be walked upwards too.

import { type AnyNode, type Function as FunctionNode, parse } from "acorn";

/** The nodes of a module. Throws `SyntaxError` if it cannot be read. */
export class SyntaxTree {
  /** Every node, each before those inside it. */
  readonly nodes: AnyNode[] = [];
  readonly #parents = new Map<AnyNode, AnyNode>();

  constructor(source: string) {
    this.#add(parse(source, { ecmaVersion: "latest", sourceType: "module" }));
  }

  /** The node that directly holds this one. The root has none, and must not be asked about. */
  parentOf(node: AnyNode): AnyNode {
    return this.#parents.get(node)!;
  }

  /** The nodes that hold this one, the innermost first. */
  *ancestorsOf(node: AnyNode): Generator<AnyNode, undefined> {
    for (let at = this.#parents.get(node); at; at = this.#parents.get(at)) yield at;
  }

  /** The innermost function that holds a node. */
  functionOf(node: AnyNode): FunctionNode | undefined {
    return this.ancestorsOf(node).find(({ type }) => type.includes("Function")) as FunctionNode;
  }

  #add(node: AnyNode): void {
    this.nodes.push(node);
    for (const child of Object.values(node).flat()) {
      if (typeof child?.type !== "string") continue;
      this.#parents.set(child, node);
      this.#add(child);
    }
  }
}
