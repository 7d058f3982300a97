// Bundles in a clone. It has no node_modules, so esbuild is shown the packages in Deno's cache.

import type { Plugin } from "esbuild";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { moduleUrl } from "../../lab/module_url.ts";
import { bundle } from "./bundle.ts";
import { type BundleName, CATALOG, ENTRIES } from "./entries.ts";
import { packageOf } from "./packages.ts";

const ROOT = resolve(fileURLToPath(new URL("../..", import.meta.url)));
/** Marks a question that the plugin itself has put to esbuild. */
const ASKED_AGAIN = "asked again";

/** Lets esbuild find the packages that deno.json names, and those that they need. */
export const DENO_PACKAGES: Plugin = {
  name: "deno-packages",
  setup(build): void {
    build.onResolve({ filter: /^[\w@][^:]*$/ }, async ({ path, importer, kind, pluginData }) => {
      const isPackage = /^(import-statement|require-call|dynamic-import)$/.test(kind);
      if (!isPackage || path === "kernlet" || pluginData === ASKED_AGAIN) return undefined;
      const { folder, name, exports } = packageOf(await someFileOf(path, importer))!;
      // From inside the package, esbuild picks the file that is meant for browsers.
      const inside = exports ? path : join(folder, path.slice(name.length));
      return await build.resolve(inside, { kind, resolveDir: folder, pluginData: ASKED_AGAIN });
    });
  },
};

/** Makes one of kernlet's bundles. */
export async function bundleInClone(name: BundleName): Promise<string> {
  if (name !== CATALOG) return await bundle(ENTRIES[name], ROOT, [DENO_PACKAGES]);
  // This one loads TypeScript, which is large.
  const { catalogOf }: typeof import("./catalog.ts") = await import(
    moduleUrl("./catalog.ts", import.meta.url)
  );
  return JSON.stringify(catalogOf(ROOT));
}

/** The file that Deno itself would load for an import. */
async function someFileOf(specifier: string, importer: string): Promise<string> {
  const isOurs = (packageOf(importer)?.folder ?? ROOT) === ROOT;
  if (!isOurs) return createRequire(importer).resolve(specifier);
  // Deno downloads a package when it is first imported.
  await import(specifier);
  return fileURLToPath(import.meta.resolve(specifier));
}
