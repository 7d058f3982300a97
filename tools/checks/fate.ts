// What becomes of an expression's value, as far as the source shows. If that value is a generator,
// its fate says whether anything could still run it. Wherever in doubt, something could.

import type { AnyNode, CallExpression, Identifier } from "acorn";
import { Sys } from "../../userland/script/sys/sys.ts";
import type { SyntaxTree } from "./syntax_tree.ts";

/**
 * - `dropped`: thrown away, or only tested, printed or calculated with. Nothing can run it.
 * - `result`: returned or yielded by a generator, and so perhaps by a process.
 * - `passed`: used on the spot, or returned by a plain function, whose caller settles its fate.
 * - `kept`: stored, or handed to a function.
 */
export type Fate = "dropped" | "result" | "passed" | "kept";

/** These take a function, and have their own words for one that was called by mistake. */
const TAKE_FUNCTIONS = ["fork", "sigaction"];

/** These, and their methods, only look at their arguments. */
const READERS = ["assert", "console"];

/** The name of the method that a call calls, if it is spelt out. */
export function methodOf({ callee }: CallExpression): string | undefined {
  return callee.type === "MemberExpression" && !callee.computed
    ? (callee.property as Identifier).name
    : undefined;
}

/** Whether a node is a call such as `sys.write(…)`. */
export function isSysCall(node: AnyNode): boolean {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return false;
  const { object } = node.callee;
  return object.type === "Identifier" && object.name === "sys" &&
    (methodOf(node) ?? "") in Sys.prototype;
}

/** The fates of one module's expressions. */
export class Fates {
  readonly #mentions: Map<string, Identifier[]>;
  readonly #variables = new Map<Identifier, Fate>();

  constructor(private readonly tree: SyntaxTree) {
    const names = tree.nodes.filter((node) => node.type === "Identifier");
    this.#mentions = Map.groupBy(names, ({ name }) => name);
  }

  of(node: AnyNode): Fate {
    const parent = this.tree.parentOf(node);
    switch (parent.type) {
      case "ExpressionStatement":
      case "IfStatement":
      case "WhileStatement":
      case "DoWhileStatement":
      case "ForStatement":
      case "SwitchStatement":
      case "UpdateExpression":
        return "dropped";
      case "UnaryExpression":
        return ["typeof", "void"].includes(parent.operator) ? "kept" : "dropped";
      case "BinaryExpression":
        return ["in", "instanceof"].includes(parent.operator) ? "kept" : "dropped";
      case "TemplateLiteral":
        return this.tree.parentOf(parent).type === "TaggedTemplateExpression" ? "kept" : "dropped";
      case "ConditionalExpression":
        return node === parent.test ? "dropped" : this.of(parent);
      case "SequenceExpression":
        return node === parent.expressions.at(-1) ? this.of(parent) : "dropped";
      case "LogicalExpression":
      case "ChainExpression":
        return this.of(parent);
      case "ArrayExpression":
        return this.of(parent) === "dropped" ? "dropped" : "kept";
      case "MemberExpression": {
        if (node === parent.property) return "kept";
        const isRead = !parent.computed && !this.#isCallee(parent);
        const name = (parent.property as Identifier).name;
        return isRead && !["next", "return", "throw"].includes(name) ? "dropped" : "passed";
      }
      case "CallExpression":
        if (node === parent.callee) return "passed";
        return this.#onlyReadsArguments(parent) ? "dropped" : "kept";
      case "VariableDeclarator":
        return this.#ofTarget(parent.id);
      case "AssignmentExpression":
        if (!["=", "||=", "&&=", "??="].includes(parent.operator)) return "dropped";
        return this.of(parent) === "dropped" ? this.#ofTarget(parent.left) : "kept";
      case "ReturnStatement":
        return this.tree.functionOf(node)!.generator ? "result" : "passed";
      case "YieldExpression":
        return parent.delegate ? "passed" : "result";
      case "ArrowFunctionExpression":
      case "ForOfStatement":
      case "SpreadElement":
        return "passed";
      default:
        return "kept";
    }
  }

  #onlyReadsArguments(call: CallExpression): boolean {
    if (isSysCall(call)) return !TAKE_FUNCTIONS.includes(methodOf(call)!);
    const root = call.callee.type === "MemberExpression" ? call.callee.object : call.callee;
    return root.type === "Identifier" && READERS.includes(root.name) &&
      this.tree.parentOf(call).type === "ExpressionStatement";
  }

  #isCallee(node: AnyNode): boolean {
    const parent = this.tree.parentOf(node);
    return parent.type === "CallExpression" && parent.callee === node;
  }

  /** The fate of what is assigned to `target`. */
  #ofTarget(target: AnyNode): Fate {
    if (target.type === "ArrayPattern") return "passed";
    if (target.type === "ObjectPattern") {
      const isByName = target.properties.every((part) =>
        part.type === "Property" && !part.computed && part.key.type === "Identifier"
      );
      return isByName ? "dropped" : "passed";
    }
    if (target.type !== "Identifier") return "kept";
    if (!this.#variables.has(target)) {
      // Variables may be assigned to each other in a circle.
      this.#variables.set(target, "kept").set(target, this.#ofVariable(target));
    }
    return this.#variables.get(target)!;
  }

  /** Every use of the name in the variable's scope counts, even one that means another variable. */
  #ofVariable(variable: Identifier): Fate {
    const { name } = variable;
    const scope = this.tree.ancestorsOf(variable).find((node) => declares(node, name));
    let fate: Fate = "dropped";
    for (const mention of this.#mentions.get(name)!) {
      if (scope && (mention.start < scope.start || mention.end > scope.end)) continue;
      const use = this.#ofMention(mention);
      if (use === "result") fate = use;
      else if (use !== "dropped") return "kept";
    }
    return fate;
  }

  #ofMention(mention: Identifier): Fate {
    const parent = this.tree.parentOf(mention);
    if (parent.type === "VariableDeclarator" && parent.id === mention) {
      const holder = this.tree.parentOf(this.tree.parentOf(parent));
      return holder.type === "ExportNamedDeclaration" ? "kept" : "dropped";
    }
    const isNoRead = (parent.type === "AssignmentExpression" && parent.operator === "=" &&
      parent.left === mention) ||
      (parent.type === "MemberExpression" && !parent.computed && parent.property === mention);
    return isNoRead ? "dropped" : this.of(mention);
  }
}

/** Whether a node is a block with a `let` or `const` of this name. */
function declares(node: AnyNode, name: string): boolean {
  return node.type === "BlockStatement" &&
    node.body.some((statement) =>
      statement.type === "VariableDeclaration" && statement.kind !== "var" &&
      statement.declarations.some(({ id }) => id.type === "Identifier" && id.name === name)
    );
}
