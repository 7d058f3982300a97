// Puts calls of `Checks` into a script's JavaScript. It is a pure function of the text, and every
// line stays where it was. With `$` for `$kernlet`:
//
//   while (busy) …           while ($.lap(7), busy) …
//   function* lock(sys) {    function* lock(sys, ...{ [$.made()]: _ }) { $.kept();
//   jobs[0] = lock(sys);     jobs[0] = $.kept(lock(sys));
//   lock(sys);               $.dropped($.kept(), lock(sys), "lock");
//   catch (error) {          catch (error) { $.caught(error);

import type { AnyNode, CallExpression, CatchClause, Function as FunctionNode } from "acorn";
import { MONITOR } from "../../userland/script/monitor.ts";
import { applyEdits, type Edit } from "./edits.ts";
import { Fates, isSysCall, methodOf } from "./fate.ts";
import { SyntaxTree } from "./syntax_tree.ts";

/** The methods of collections that drop or only test what their callback returns. */
const DROPPING_METHODS = ["forEach", "every", "some"];

/** A module's source with the checks in it; or as it is, if it cannot be parsed. */
export function instrument(source: string): string {
  try {
    return applyEdits(source, new Instrumenter(source).edits());
  } catch (error) {
    // The engine has its own say on bad syntax, and may follow deeper nesting than this can.
    if (error instanceof SyntaxError || error instanceof RangeError) return source;
    throw error;
  }
}

class Instrumenter {
  readonly #tree: SyntaxTree;
  readonly #fates: Fates;
  readonly #edits: Edit[] = [];
  /** Where several end at one place, the innermost must come first; so these are kept apart. */
  readonly #closings: Edit[] = [];
  /** A generator with a plain `yield` makes data, and is none of kernlet's business. */
  readonly #dataGenerators: Set<FunctionNode | undefined>;

  constructor(private readonly source: string) {
    const tree = this.#tree = new SyntaxTree(source);
    this.#fates = new Fates(tree);
    const yields = tree.nodes.filter((node) => node.type === "YieldExpression" && !node.delegate);
    this.#dataGenerators = new Set(yields.map((node) => tree.functionOf(node)));
  }

  edits(): Edit[] {
    for (const node of this.#tree.nodes) this.#visit(node);
    return [...this.#closings.reverse(), ...this.#edits];
  }

  #visit(node: AnyNode): void {
    switch (node.type) {
      case "WhileStatement":
      case "ForStatement":
      case "DoWhileStatement":
      case "ForInStatement":
      case "ForOfStatement": {
        const lap = `${MONITOR}.lap(${node.start})`;
        const test = node.type !== "DoWhileStatement" && "test" in node && node.test;
        return test ? this.#insert(test.start, `${lap},`) : this.#wrap(node.body, `{${lap};`, "}");
      }
      case "CatchClause":
        return this.#markCatch(node);
      case "TryStatement":
        if (node.finalizer) this.#insert(node.finalizer.start + 1, `${MONITOR}.caught();`);
        return;
      case "FunctionDeclaration":
      case "FunctionExpression":
        if (node.generator && !node.async && !this.#dataGenerators.has(node)) {
          this.#markGenerator(node);
        }
        return;
      case "CallExpression":
        if (node.callee.type === "Super" || isSysCall(node)) return;
        this.#markValue(node, node);
        return this.#markCallback(node);
      case "YieldExpression":
        // `yield* lock(sys)` gives a generator too, if `lock` ends with `return other(sys)`.
        if (node.delegate && node.argument?.type === "CallExpression") {
          if (!isSysCall(node.argument)) this.#markValue(node, node.argument);
        }
    }
  }

  #markCatch({ param, body }: CatchClause): void {
    const error = !param ? `${MONITOR}_` : param.type === "Identifier" ? param.name : "";
    if (!param) this.#insert(body.start, `(${error})`);
    this.#insert(body.start + 1, `${MONITOR}.caught(${error});`);
  }

  /** Calling a generator function runs nothing of it but its parameters. So one more is added. */
  #markGenerator({ params, body }: FunctionNode): void {
    const mark = `...{[${MONITOR}.made()]:${MONITOR}_}`;
    const last = params.at(-1);
    let start = `${MONITOR}.kept();`;
    if (last?.type !== "RestElement") {
      const from = last?.end ?? this.#tree.parentOf(body as AnyNode).start;
      const code = this.source.slice(from, body.start)
        .replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => " ".repeat(comment.length));
      const comma = last && !code.includes(",") ? "," : "";
      this.#insert(from + code.lastIndexOf(")"), comma + mark);
    } else if (last.argument.type === "Identifier") {
      // Nothing may follow a rest parameter, so it moves into the body.
      this.#edits.push({ start: last.start, end: last.end, text: mark });
      start += `var ${last.argument.name}=[].slice.call(arguments,${params.length - 1});`;
    }
    this.#insert(body.start + 1, start);
  }

  #markValue(value: AnyNode, call: CallExpression): void {
    // Brackets inside `a?.b().c` would cut the chain short.
    const parent = this.#tree.parentOf(value);
    if (parent.type === "MemberExpression" && parent.object === value && isInChain(value)) return;
    const fate = this.#fates.of(value);
    if (fate === "kept") this.#wrap(value, ` ${MONITOR}.kept(`, ")");
    else if (fate !== "passed") {
      const { callee } = call;
      const name = callee.type === "Identifier" ? callee.name : methodOf(call) ?? "a call";
      this.#wrap(value, ` ${MONITOR}.${fate}(${MONITOR}.kept(),`, `,${JSON.stringify(name)})`);
    }
  }

  #markCallback(call: CallExpression): void {
    const [callback] = call.arguments;
    const method = methodOf(call) ?? "";
    if (!DROPPING_METHODS.includes(method) || this.#fates.of(call) === "passed") return;
    if (callback && /Function|Identifier|Member|Call/.test(callback.type)) {
      this.#wrap(callback, `${MONITOR}.callback(`, `,"${method}")`);
    }
  }

  #insert(at: number, text: string): void {
    this.#edits.push({ start: at, end: at, text });
  }

  #wrap({ start, end }: AnyNode, before: string, after: string): void {
    this.#insert(start, before);
    this.#closings.push({ start: end, end, text: after });
  }
}

/** Whether a `?.` comes before the end of an expression such as `a?.b()`. */
function isInChain(node: AnyNode): boolean {
  if (node.type === "CallExpression") return node.optional || isInChain(node.callee);
  return node.type === "MemberExpression" && (node.optional || isInChain(node.object));
}
