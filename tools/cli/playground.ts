// kernlet playground: write the playground as a static site.

import type { Command } from "commander";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { toText } from "../../abi/text.ts";
import { moduleUrl } from "../../lab/module_url.ts";
import { UsageError } from "../../mod.ts";
import { absolute, firstBytes, withHostFile, writeAtomically } from "./paths.ts";
import { write } from "./terminal.ts";

/** Adds `playground` to the command. */
export function addPlaygroundCommand(kernlet: Command): void {
  kernlet.command("playground")
    .description("write a static site on which scripts are edited and run in the browser")
    .argument("<folder>", "where its one file, index.html, goes; made if need be")
    .action(playground);
}

async function playground(folder: string): Promise<void> {
  const { PAGE_START, renderSite }: typeof import("../playground/site.ts") = await import(
    moduleUrl("../playground/site.ts", import.meta.url)
  );
  if (folder === "") throw new UsageError("the folder's name is empty; for this one, give .");
  if (existsSync(absolute(folder)) && !withHostFile(folder, Deno.statSync).isDirectory) {
    throw new UsageError(`cannot write into ${folder}: it is not a folder`);
  }
  withHostFile(folder, (path) => Deno.mkdirSync(path, { recursive: true }), "make");
  const file = join(folder, "index.html");
  const entry = withHostFile(folder, (path) => [...Deno.readDirSync(path)])
    .find(({ name }) => name.toLowerCase() === "index.html");
  if (entry && !(entry.isFile && toText(firstBytes(file, PAGE_START.length)) === PAGE_START)) {
    throw new UsageError(
      `${
        join(folder, entry.name)
      } is there already, and is no playground; move it, or give another folder`,
    );
  }
  writeAtomically(file, await renderSite());
  write(1, `wrote ${file}; open it in a browser, or put it on any web server\n`);
}
