/** What kernlet bundles for browsers: each bundle's name, and the file at which it starts. */
export const ENTRIES = {
  "viewer.js": "tools/viewer/client/main.tsx",
  "viewer.css": "tools/viewer/client/style/main.css",
} as const;

/** The name of one of kernlet's bundles. */
export type BundleName = keyof typeof ENTRIES;
