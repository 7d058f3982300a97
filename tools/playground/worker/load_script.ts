// Makes real modules of a script and of the files that it imports. Each loses its types and gains
// the command's checks, and every line stays where it was.

import { type ImportDeclaration, type Literal, parse, type Program as Tree } from "acorn";
import { transform } from "sucrase";
import * as kernlet from "../../../mod.ts";
import * as programs from "../../../userland/programs/public.ts";
import { misuse } from "../../../userland/script/misuse.ts";
import { MONITOR } from "../../../userland/script/monitor.ts";
import { nearestName } from "../../../userland/script/nearest_name.ts";
import { describeException, textOf } from "../../../userland/script/stack_trace.ts";
import { Checks } from "../../checks/checks.ts";
import { applyEdits, type Edit } from "../../checks/edits.ts";
import { instrument } from "../../checks/instrument.ts";
import type { Files } from "../protocol.ts";

/** What the worker's own bundle has for a script to import. */
const LIBRARIES: Readonly<Record<string, object>> = { kernlet, "kernlet/programs": programs };
/** The global variable through which a module reaches those. */
const BRIDGE = "$libraries";

/** A module that has been run. */
interface Module {
  readonly url: string;
  readonly exports: Record<string, unknown>;
}

/**
 * The default export of a script. Throws `UsageError`, with the line where there is one.
 *
 * @param onLoop Hears now and then of a loop at a file's top level.
 */
export async function loadScript(
  { name, sources }: Files,
  onLoop: () => void,
): Promise<kernlet.Script> {
  const checks = new Checks();
  checks.onOtherLoop = onLoop;
  Object.defineProperties(globalThis, {
    [MONITOR]: { value: checks },
    [BRIDGE]: { value: LIBRARIES },
  });
  const { exports } = await new Loader(name, sources).loadFile(name);
  if (exports.default === undefined) {
    throw new kernlet.UsageError(
      `${name} has no default export; write: export default function* (sys) { … }`,
    );
  }
  return exports.default as kernlet.Script;
}

class Loader {
  readonly #modules = new Map<string, Module>();
  /** What an import may name. */
  readonly #specifiers: string[];

  constructor(main: string, private readonly sources: Files["sources"]) {
    const helpers = Object.keys(sources).filter((file) => file !== main);
    this.#specifiers = [...Object.keys(LIBRARIES), ...helpers.map((file) => `./${file}`)];
  }

  async loadFile(file: string): Promise<Module> {
    const { code, tree } = stripTypes(this.sources[file], file);
    const edits: Edit[] = [];
    for (const node of tree.body) {
      if (!("source" in node) || !node.source) continue;
      const { url, exports } = await this.#load(node.source, file);
      if (node.type === "ImportDeclaration") requireExports(node, exports, file);
      edits.push({ start: node.source.start, end: node.source.end, text: `"${url}"` });
    }
    try {
      return await evaluate(`${instrument(applyEdits(code, edits))}\n//# sourceURL=${file}`);
    } catch (thrown) {
      throw misuse(textOf(thrown), describeException(thrown).location);
    }
  }

  async #load({ value, loc }: Literal, importer: string): Promise<Module> {
    const specifier = String(value);
    if (!this.#specifiers.includes(specifier)) {
      throw misuse(
        `cannot import "${specifier}"; the playground has only ${this.#specifiers.join(", ")}`,
        { file: importer, line: loc!.start.line },
      );
    }
    const module = this.#modules.get(specifier) ??
      await (specifier in LIBRARIES ? loadLibrary(specifier) : this.loadFile(specifier.slice(2)));
    this.#modules.set(specifier, module);
    return module;
  }
}

/** The engine would refuse bad syntax too, but without saying where. */
function stripTypes(text: string, file: string): { code: string; tree: Tree } {
  try {
    const { code } = transform(text, { transforms: ["typescript"], disableESTransforms: true });
    const tree = parse(code, { ecmaVersion: "latest", sourceType: "module", locations: true });
    return { code, tree };
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    const location = loc && { file, line: loc.line };
    throw misuse(`SyntaxError: ${message.replace(/ \(\d+:\d+\)$/, "")}`, location);
  }
}

function requireExports(node: ImportDeclaration, exports: object, file: string): void {
  for (const part of node.specifiers) {
    if (part.type === "ImportNamespaceSpecifier") continue;
    const imported = part.type === "ImportSpecifier" ? part.imported : { value: "default" };
    const name = "name" in imported ? imported.name : String(imported.value);
    if (name in exports) continue;
    const nearest = nearestName(name, Object.keys(exports));
    throw misuse(`"${node.source.value}" has no export ${name}; the nearest is ${nearest}`, {
      file,
      line: part.loc!.start.line,
    });
  }
}

function loadLibrary(name: string): Promise<Module> {
  return evaluate(`export const { ${Object.keys(LIBRARIES[name])} } = ${BRIDGE}["${name}"];`);
}

async function evaluate(code: string): Promise<Module> {
  const url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  return { url, exports: await import(url) };
}
