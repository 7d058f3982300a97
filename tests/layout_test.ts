// Imports point one way, and only tools and tests touch the host.

import { dirname, join, relative } from "node:path";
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
  "lab/": [...KERNEL, "machine/"],
  "tools/viewer/": ["mod.ts", "abi/", "node:"],
  "tools/conform/": ["mod.ts", "abi/", "node:"],
  "tools/cli/": [
    "kernel/report/text.ts",
    "machine/captured_output.ts",
    "mod.ts",
    "abi/",
    "lab/",
    "tools/",
    "userland/programs/mod.ts",
    "commander",
    "node:",
  ],
};

function sources(folder) {
  return [...Deno.readDirSync(join(ROOT, folder))].flatMap(({ name, isDirectory }) =>
    isDirectory
      ? sources(`${folder}${name}/`)
      : [[folder + name, Deno.readTextFileSync(join(ROOT, folder, name))]]
  );
}

for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
  Deno.test(`${folder} imports only what it may`, () => {
    const imports = sources(folder).flatMap(([file, text]) =>
      [...text.matchAll(/(?:from|import)\s*\(?"([^"]+)"/g)].map((
        [, name],
      ) => [file, name.startsWith(".") ? relative(ROOT, join(ROOT, dirname(file), name)) : name])
    );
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
    assertEquals(sources(folder).filter(([, text]) => host.test(text)).map(([file]) => file), []);
  });
}
