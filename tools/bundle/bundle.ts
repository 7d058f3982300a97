// Bundles a script or a stylesheet with esbuild. The npm build runs this under Node 20.

import { build, type Plugin } from "esbuild";
import { join } from "node:path";
import { licenceNotices } from "./packages.ts";

/**
 * The minified text of `entry` and all that it imports, with the licences of the packages in it.
 * `root` is kernlet's folder. A warning counts as an error.
 */
export async function bundle(entry: string, root: string, plugins: Plugin[] = []): Promise<string> {
  const { outputFiles: [{ text }], metafile, warnings: [warning] } = await build({
    entryPoints: [entry],
    absWorkingDir: root,
    alias: { kernlet: "./mod.ts" },
    plugins,
    bundle: true,
    minify: true,
    format: "iife",
    target: entry.endsWith(".css") ? "esnext" : "es2023",
    jsx: "automatic",
    jsxImportSource: "preact",
    // Or a tsconfig.json in some folder above the clone would have a say.
    tsconfigRaw: {},
    legalComments: "none",
    logLevel: "silent",
    metafile: true,
    write: false,
  });
  if (warning) {
    throw new Error(`${warning.location?.file}:${warning.location?.line}: ${warning.text}`);
  }
  const files = Object.keys(metafile.inputs).map((file) => join(root, file));
  // esbuild has escaped `</script`. After `<!--`, HTML may overlook the real one.
  const safe = entry.endsWith(".css") ? text : text.replaceAll("<!--", "\\x3C!--");
  return safe + licenceNotices(files, root);
}
