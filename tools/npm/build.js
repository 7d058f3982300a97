// Builds the npm package's `dist/`, since Deno will not run TypeScript from `node_modules`.
// Each file becomes one file: stack traces rely on that. Only what runs in browsers is bundled.

import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import ts from "typescript";

const FOLDERS = ["abi", "ipc", "kernel", "lab", "machine", "mm", "tools", "userland"];

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true }).filter((path) => path.endsWith(ending)).map((path) =>
    `${folder}/${path}`
  );

// Of what is for browsers, only the files that the command imports too are compiled.
const sources = FOLDERS.flatMap((folder) => filesIn(folder, ".ts"))
  .filter((file) => !/[/\\](client|worker)[/\\]/.test(file));

rmSync("dist", { recursive: true, force: true });
const program = ts.createProgram(
  ["mod.ts", ...sources],
  {
    outDir: "dist",
    rootDir: ".",
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    strict: true,
    declaration: true,
    // `deno check` does that, with Deno's own types.
    noCheck: true,
    types: [],
  },
);
if (program.emit().emitSkipped) {
  console.error("kernlet: TypeScript could not build dist/");
  process.exit(1);
}
for (const file of [...filesIn("dist", ".js"), ...filesIn("dist", ".d.ts")]) {
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace(/((?:from |import\()"\.[^"]*)\.ts"/g, '$1.js"'),
  );
}
for (const folder of ["userland/programs/c", "tools/conform/kit"]) {
  cpSync(folder, `dist/${folder}`, { recursive: true });
}

const { bundle } = await import("../../dist/tools/bundle/bundle.js");
const { catalogOf } = await import("../../dist/tools/bundle/catalog.js");
const { CATALOG, ENTRIES } = await import("../../dist/tools/bundle/entries.js");
mkdirSync("dist/tools/bundle/built");
for (const [name, entry] of Object.entries(ENTRIES)) {
  writeFileSync(`dist/tools/bundle/built/${name}`, await bundle(entry, process.cwd()));
}
writeFileSync(`dist/tools/bundle/built/${CATALOG}`, JSON.stringify(catalogOf(".")));
