// Follows each page of the manual as a reader would. `-- --update` writes the real output into them.
//
//   ts, c     a listing is saved under the file name in the paragraph before it;
//             with no name, a script or a test is run
//   diff      is applied to the file named last
//   console   each command must print what is shown; after a bare `kernlet sh`, what follows a prompt is typed
//             and so it is after `gdb-multiarch`, whose addresses and frames depend on the compiler
//   sh        each kernlet command must be understood

import { cp } from "node:fs/promises";
import { join } from "node:path";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { DENO_ARGS, kernlet, ROOT } from "../support/command.ts";
import { gdb } from "../support/gdb.ts";
import { CROSS_CC, execute, hostTest, outputOf } from "../support/host.ts";
import { runChecked } from "../support/scenario.ts";

/** A fenced block, with the paragraph before it. */
const BLOCK = /((?:.+\n)*\n)```(\w+)\n([^]*?)```/g;
const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(join(ROOT, "docs"))].map(({ name }) => `docs/${name}`),
].filter((page) => page.endsWith(".md"));
/** What the unnamed scripts of each page print. */
const OUTPUTS = {
  "docs/processes.md": ["pid 3 was ended by signal 15\n"],
  "docs/scripts.md": ["the child wrote 42\n", "fault at offset 7\n"],
  "docs/ipc.md": ["type 7: ping\n", "priority 9: put out the fire\n"],
  "docs/sockets.md": ['pid 3 said "write here"\n'],
  "docs/memory.md": ["ped round\n"],
  "docs/terminal.md": [""],
  "docs/files.md": ["hello\n"],
};

/** The arguments in a command line, of which any may be in single quotes. */
function wordsOf(command) {
  return [...command.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
}

class Reader {
  outputs = [];
  #file;

  constructor(readonly folder: string) {}

  /** Does what a block says, and returns how it should read. */
  async follow([, paragraph, language, body]) {
    const named = [...paragraph.matchAll(/`([\w-]+\.(?:ts|c|h))`/g)].at(-1)?.[1];
    if (named) this.#file = join(this.folder, named);
    // The formatter takes blanks off the ends of lines and blocks.
    if (language === "console") {
      return (await this.#session(body)).replace(/ +$/gm, "").replace(/\n+$/, "\n");
    }
    if (language === "sh") await this.#commands(body);
    else if (language === "diff") await this.#patch(body);
    else if (named) await Deno.writeTextFile(this.#file, body);
    else if (body.includes("Deno.test(")) await this.#test(body);
    else if (body.includes("export default function*")) {
      const script = await import(`data:application/typescript,${encodeURIComponent(body)}`);
      this.outputs.push(runChecked(script.default).stdout);
    }
    return body;
  }

  async #session(body) {
    const [line, files] = /^\$ kernlet sh (?!.*-c)(.*)\n/.exec(body) ?? [];
    if (line) return line + await this.#shell(wordsOf(files), body.slice(line.length));
    if (body.startsWith("$ gdb-multiarch ")) return await this.#gdb(body);
    let shown = "";
    for (const [line, command] of body.matchAll(/^\$ kernlet (.*)$/gm)) {
      const { stdout, stderr } = await kernlet(wordsOf(command), this.folder);
      shown += `${line}\n${stdout}${stderr}`.replace(
        /(?<=with: |remote \| )[^|\n]*deno task .*kernlet(?= replay)/g,
        "kernlet",
      ).replaceAll(`${ROOT}/`, "");
    }
    return shown;
  }

  async #gdb(transcript) {
    const [line] = transcript.split("\n");
    const typed = [...transcript.matchAll(/^\(gdb\) (.*)$/gm)].map(([, command]) => command);
    const output = await gdb(this.folder, line.slice("$ gdb-multiarch ".length), typed);
    const real = `${line}\n${output}`.replaceAll(`${this.folder}/`, "").replaceAll(`${ROOT}/`, "");
    const masked = (text) =>
      text.replace(/0x[\da-f]{5,}|(frame|entry) \d+|<\w+\+\d+>| +/g, "").trim();
    return masked(real) === masked(transcript) ? transcript : real;
  }

  async #shell(files, transcript) {
    const typed = [...transcript.matchAll(/^[$>] (.*)$/gm)].map(([, keys]) =>
      keys === "^C" ? "\x03" : `${keys}\n`
    );
    await Deno.writeTextFile(join(this.folder, "typed"), typed.join(""));
    const command = [Deno.execPath(), ...DENO_ARGS, "sh", "--tty", ...files];
    const shown = await outputOf("sh", ["-c", '"$@" <typed 2>&1', "sh", ...command], {
      cwd: this.folder,
    });
    return shown;
  }

  async #commands(body) {
    for (const [, command] of body.matchAll(/^(?:npx -y deno task )?kernlet ([^#\n]*)/gm)) {
      const { code, stderr } = await kernlet(wordsOf(command), this.folder);
      assert(
        code !== 125 && code !== 126 && !stderr.includes("never fired"),
        `${command}: ${stderr}`,
      );
    }
  }

  async #patch(body) {
    const without = (sign) =>
      body.replace(new RegExp(`^\\${sign}.*\n`, "gm"), "").replace(/^./gm, "");
    const text = await Deno.readTextFile(this.#file);
    assert(text.includes(without("+")), `the diff does not apply: ${body}`);
    await Deno.writeTextFile(this.#file, text.replace(without("+"), without("-")));
  }

  async #test(body) {
    const file = join(this.folder, "example_test.ts");
    await Deno.writeTextFile(file, body);
    assertMatch(
      await outputOf(Deno.execPath(), ["test", "--config", `${ROOT}/deno.json`, file]),
      /1 passed \| 0 failed/,
    );
  }
}

for (const page of PAGES) {
  const text = Deno.readTextFileSync(join(ROOT, page)).replaceAll("\r\n", "\n");
  if (!text.includes("```")) continue;
  hostTest(`the examples of ${page} run as shown`, async (scratch) => {
    if (/^(\$ )?kernlet .*( c-|\.c\b)|^\$ gdb/m.test(text)) await execute(CROSS_CC, ["--version"]);
    const reader = new Reader(await Deno.realPath(scratch));
    await cp(join(ROOT, "examples"), join(scratch, "examples"), { recursive: true });
    const bodies = [];
    for (const block of text.matchAll(BLOCK)) bodies.push(await reader.follow(block));
    const real = text.replace(
      BLOCK,
      (_, paragraph, language) => `${paragraph}\`\`\`${language}\n${bodies.shift()}\`\`\``,
    );
    if (Deno.args.includes("--update")) await Deno.writeTextFile(join(ROOT, page), real);
    else assertEquals(text, real);
    assertEquals(reader.outputs, OUTPUTS[page] ?? []);
  });
}

Deno.test("every link of the manual leads to a file, and to a heading in it", () => {
  for (const page of PAGES) {
    for (
      const [, path, anchor] of Deno.readTextFileSync(join(ROOT, page)).matchAll(
        /\]\(([^)#]*)(?:#([^)]*))?\)/g,
      )
    ) {
      const target = Deno.readTextFileSync(join(ROOT, page, path && "..", path));
      const headings = [...target.matchAll(/^#+ (.*?)\r?$/gm)].map(([, title]) =>
        title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
      );
      assert(!anchor || headings.includes(anchor), `${page} links to ${path}#${anchor}`);
    }
  }
});
