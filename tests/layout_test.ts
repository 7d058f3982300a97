// Imports point one way, the core names no module, and nothing below the lab touches the host.

import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { assert, assertEquals } from "@std/assert";

const ROOT = dirname(import.meta.dirname);
const KERNEL = ["abi/", "mm/", "kernel/"];

/** What each folder may import beside itself. */
const MAY_IMPORT = {
  "abi/": [],
  "mm/": ["abi/"],
  "kernel/": ["abi/", "mm/"],
  "ipc/": KERNEL,
  "userland/script/": KERNEL,
  "userland/riscv/": KERNEL,
  "userland/programs/": ["kernlet"],
  "machine/": [...KERNEL, "ipc/", "userland/script/", "userland/riscv/"],
  "lab/": [...KERNEL, "machine/", "userland/script/stack_trace.ts", "userland/script/own_url.ts"],
  "mod.ts": [...KERNEL, "userland/script/", "machine/", "lab/"],
  "tools/wording/": ["kernel/report/text.ts", "lab/races/race.ts", "mod.ts"],
  "tools/bundle/": ["kernel/usage_error.ts", "lab/module_url.ts", "esbuild", "typescript", "node:"],
  "tools/playground/": [
    ...KERNEL,
    "machine/",
    "lab/",
    "userland/script/",
    "userland/programs/",
    "mod.ts",
    "tools/bundle/",
    "tools/checks/",
    "tools/wording/",
    "tools/viewer/",
    "@codemirror/",
    "@lezer/highlight",
    "acorn",
    "preact",
    "sucrase",
  ],
  "tools/viewer/": [
    ...KERNEL,
    "machine/",
    "lab/",
    "userland/script/",
    "mod.ts",
    "tools/bundle/",
    "tools/wording/counted.ts",
    "preact",
    "node:",
  ],
  "tools/conform/": ["mod.ts", "abi/", "node:"],
  "tools/gdb/": [...KERNEL, "userland/riscv/", "machine/", "lab/recording/replay.ts", "node:"],
  "tools/checks/": [...KERNEL, "userland/script/", "acorn", "@jridgewell/sourcemap-codec", "node:"],
  "tools/test/": [
    "kernel/report/text.ts",
    "userland/script/stack_trace.ts",
    "mod.ts",
    "lab/",
    "tools/",
    "diff",
    "node:",
  ],
  "tools/cli/": [
    "kernel/report/text.ts",
    "kernel/terminal/",
    "machine/",
    "mod.ts",
    "abi/",
    "lab/",
    "tools/",
    "userland/programs/mod.ts",
    "commander",
    "gecko-profiler-demangle",
    "node:",
  ],
};

/** What a hobbyist reads first. A machine can be built without anything else in `kernel/`. */
const CORE = /^mm\/\w+\.ts|^kernel\/(\w+\.ts|traps|process|scheduling|signals|time\/|memory)/;
const MODULES =
  /^mm\/swap\/|^kernel\/(swap|statistics|procfs|terminal|polling|system|events|timers|prctl|priority|residency|remap|devices|locks|memfd)\//;
/** These see a thread only through a narrow interface. */
const NARROW = [
  /^(lab|userland)\//,
  /^kernel\/(traps\/context|scheduling\/chooser|inject\/injector)\.ts/,
  /^kernel\/(terminal\/console|procfs\/proc_inode)\.ts/,
  /^kernel\/fs\/(inode|directory|regular_file|pipe|devices|magic_link)\.ts/,
];

function filesIn(path) {
  if (!path.endsWith("/")) return [path];
  return [...Deno.readDirSync(join(ROOT, path))].flatMap(({ name, isDirectory }) =>
    filesIn(path + name + (isDirectory ? "/" : ""))
  );
}

const textOf = (file) => Deno.readTextFileSync(join(ROOT, file));

function importsIn(file, text) {
  return ts.preProcessFile(text).importedFiles.map(({ fileName: name }) =>
    name.startsWith(".") ? relative(ROOT, join(ROOT, dirname(file), name)) : name
  );
}

/** Each import of each of the files, as a pair. */
function importsOf(files) {
  assert(files.length > 0);
  return files.flatMap((file) => importsIn(file, textOf(file)).map((name) => [file, name]));
}

/** A circle in a graph, as the path round it; or `undefined`. */
function findCircle(graph) {
  const cleared = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (cleared.has(node)) return;
    for (const next of graph.get(node) ?? []) {
      const circle = visit(next, [...path, node]);
      if (circle) return circle;
    }
    cleared.add(node);
  };
  return graph.keys().map((node) => visit(node, [])).find(Boolean);
}

const SOURCES = Object.keys(MAY_IMPORT).flatMap(filesIn).filter((file) => /\.tsx?$/.test(file));

for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
  Deno.test(`${folder} imports only what it may`, () => {
    const imports = importsOf(SOURCES.filter((file) => file.startsWith(folder)));
    assert(imports.length > 0);
    assertEquals(
      imports.filter(([, name]) => ![folder, ...allowed].some((start) => name.startsWith(start))),
      [],
    );
  });
  if (/^(lab|tools)\//.test(folder)) continue;
  Deno.test(`${folder} leaves the host alone, and has no state of its own`, () => {
    const host =
      /\bDeno\.|\bDate\b[.(]|\bperformance\.|Math\.random|\bsetTimeout\b|^(export )?let /m;
    assertEquals(filesIn(folder).filter((file) => host.test(textOf(file))), []);
  });
}

Deno.test("no files import each other's values in a circle", () => {
  const compilerOptions = {
    module: ts.ModuleKind.ESNext,
    target: ts.ScriptTarget.ESNext,
    jsx: ts.JsxEmit.Preserve,
  };
  // Compiling leaves only the imports that are there at run time.
  const graph = new Map(SOURCES.map((file) => [
    file,
    importsIn(
      file,
      ts.transpileModule(textOf(file), { compilerOptions, fileName: file }).outputText,
    ),
  ]));
  assertEquals(findCircle(graph), undefined);
  graph.get("mm/page_table.ts").push("mod.ts");
  assert(findCircle(graph).includes("mod.ts"), "a circle would be found");
});

Deno.test("the core names no module", () => {
  const imports = importsOf(SOURCES.filter((file) => CORE.test(file)));
  assertEquals(imports.filter(([, name]) => MODULES.test(name)), []);
});

Deno.test("userland, inodes and choosers know neither Thread, Process nor Kernel", () => {
  const imports = NARROW.flatMap((pattern) =>
    importsOf(SOURCES.filter((file) => pattern.test(file)))
  );
  assertEquals(
    imports.filter(([, name]) => /^kernel\/(kernel|process\/(thread|process))\.ts$/.test(name)),
    [],
  );
});
