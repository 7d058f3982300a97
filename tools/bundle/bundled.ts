import { readFile } from "node:fs/promises";
import { UsageError } from "../../kernel/usage_error.ts";
import { moduleUrl } from "../../lab/module_url.ts";
import type { BundleName } from "./entries.ts";

const made = new Map<BundleName, Promise<string>>();

/**
 * The text of a bundle. Code is safe inside a `<script>`, and CSS in a `<style>`. The npm package has
 * them ready. A clone makes each when it is first asked for, and only then loads the bundler.
 */
export function bundled(name: BundleName): Promise<string> {
  if (!made.has(name)) made.set(name, import.meta.url.endsWith(".js") ? read(name) : make(name));
  return made.get(name)!;
}

function read(name: BundleName): Promise<string> {
  return readFile(new URL(`./built/${name}`, import.meta.url), "utf8");
}

async function make(name: BundleName): Promise<string> {
  try {
    const { bundleInClone }: typeof import("./in_clone.ts") = await import(
      moduleUrl("./in_clone.ts", import.meta.url)
    );
    return await bundleInClone(name);
  } catch (error) {
    throw new UsageError(
      `cannot bundle ${name}: ${(error as Error).message}\n` +
        `A clone downloads the packages for that when it first needs them; "deno install" in it fetches them all.`,
    );
  }
}
