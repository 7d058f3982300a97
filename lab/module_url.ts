/**
 * The URL of one of kernlet's own modules, from the one at `base`; the npm package has them as
 * JavaScript. Deno does not read ahead a module that is imported by such a URL, which saves time.
 */
export function moduleUrl(path: string, base: string): string {
  return new URL(base.endsWith(".js") ? path.replace(/\.ts$/, ".js") : path, base).href;
}
