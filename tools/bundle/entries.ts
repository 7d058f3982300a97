/** What kernlet bundles for browsers: each bundle's name, and the file at which it starts. */
export const ENTRIES = {
  "viewer.js": "tools/viewer/client/main.tsx",
  "viewer.css": "tools/viewer/client/style/main.css",
  "playground.js": "tools/playground/client/main.tsx",
  "playground.css": "tools/playground/client/style/main.css",
  "sandbox.js": "tools/playground/client/sandbox_frame.ts",
  "worker.js": "tools/playground/worker/main.ts",
} as const;

/** One more is made by `catalog.ts`, and is JSON. */
export const CATALOG = "catalog.json";

/** The name of one of kernlet's bundles. */
export type BundleName = keyof typeof ENTRIES | typeof CATALOG;
