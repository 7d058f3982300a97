// All that the page is given beside its own code.

import { moduleUrl } from "../../lab/module_url.ts";
import * as api from "../../mod.ts";
import { GALLERY } from "../../userland/programs/gallery/mod.ts";
import { GROUPS } from "../../userland/programs/mod.ts";
import { LESSONS, PAGING } from "../../userland/programs/scripts.ts";
import { bundled } from "../bundle/bundled.ts";
import type { Catalog, Declaration } from "../bundle/catalog.ts";
import type { Draft, FieldValues } from "./protocol.ts";

/** A program to start from. */
export interface Example extends Draft {
  readonly name: string;
  readonly group: string;
  readonly summary: string;
}

/** The page's data. */
export interface Content {
  readonly examples: readonly Example[];
  /** The files that the examples import, by name. Any script may. */
  readonly helpers: Readonly<Record<string, string>>;
  /** What to complete after `sys.`, and from "kernlet". */
  readonly sys: readonly Declaration[];
  readonly constants: readonly Declaration[];
  /** The code of the sandbox's frame, and of the worker in it. */
  readonly sandbox: string;
  readonly worker: string;
}

const BLANK: Example = {
  name: "blank",
  group: "Your own",
  summary: "a script of your own; type sys. to see every call",
  file: "script.ts",
  text: `import { type Sys } from "kernlet";

export default function* (sys: Sys) {
  yield* sys.print(\`hello from pid \${yield* sys.getpid()}\`);
}
`,
  fields: {},
};

/** Gathers it from the source. */
export async function gatherContent(): Promise<Content> {
  const { sys, abi, programs }: Catalog = JSON.parse(await bundled("catalog.json"));
  const examples = await findExamples(programs);
  const helpers = Object.entries(programs).map(([path, text]) => [nameOf(path), text])
    .filter(([name]) => examples.some(({ text }) => text.includes(`from "./${name}"`)));
  return {
    examples: [...examples, BLANK],
    helpers: Object.fromEntries(helpers),
    sys,
    constants: constantsOf(abi),
    sandbox: await bundled("sandbox.js"),
    worker: await bundled("worker.js"),
  };
}

async function findExamples(programs: Catalog["programs"]): Promise<Example[]> {
  const origins = await findOrigins(programs);
  return [LESSONS, PAGING, GALLERY].flatMap((scripts) =>
    Object.entries(scripts).map(([name, { summary, script }]) => {
      const { path, expression } = origins.get(script)!;
      const ending = expression === "default" ? "" : `\nexport default ${expression};\n`;
      // A correct twin is worth the same search as its bug.
      const bug = scripts[name.replace(/-fixed$/, "")];
      return {
        name,
        group: Object.keys(GROUPS).find((heading) => GROUPS[heading] === scripts)!,
        summary: summary.replace(/; try paging$/, ""),
        file: nameOf(path),
        text: programs[path] + ending,
        fields: scripts === PAGING ? { resident: "3", replace: "fifo" } : flagsIn(bug.summary),
      };
    })
  );
}

/** For each value that a program's file exports, that file and what the value is called in it. */
async function findOrigins(
  programs: Catalog["programs"],
): Promise<Map<unknown, { path: string; expression: string }>> {
  const origins = new Map<unknown, { path: string; expression: string }>();
  for (const path of Object.keys(programs)) {
    // The lists of programs name them too.
    if (/\b(mod|scripts|public)\.ts$/.test(path)) continue;
    const exports = await import(moduleUrl(`../../userland/programs/${path}`, import.meta.url));
    for (const [name, value] of Object.entries<object>(exports)) {
      origins.set(value, { path, expression: name });
      for (const [key, twin] of Object.entries(value)) {
        origins.set(twin, { path, expression: `${name}.${key}` });
      }
    }
  }
  return origins;
}

/** The options that a summary such as "try sweep --depth 2" asks for. */
function flagsIn(summary: string): FieldValues {
  const flags = summary.matchAll(/--(\w+)(?: (\d+))?/g);
  return Object.fromEntries(flags.map(([, name, value = "on"]) => [name, value]));
}

/** Every number of the public API, and those of its functions that `abi/` has. */
function constantsOf(abi: readonly Declaration[]): Declaration[] {
  return Object.entries(api).flatMap<Declaration>(([name, value]) => {
    const declared = abi.find((declaration) => declaration.name === name);
    return typeof value === "number" ? [{ name, doc: declared?.doc ?? "", value }] : declared ?? [];
  });
}

function nameOf(path: string): string {
  return path.replace(/.*\//, "");
}
