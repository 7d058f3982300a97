// Drives a command on a real pseudo-terminal, through util-linux's `script`.

import { DENO_ARGS } from "./command.ts";
import { Unavailable } from "./host.ts";

const PATIENCE = 60_000;
const quoted = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

/** A shell's command that starts kernlet. `deno task` would not stop at Ctrl-Z. */
export const KERNLET = [Deno.execPath(), ...DENO_ARGS].map(quoted).join(" ");

/** A shell command of the host's, on a terminal of its own. */
export class PseudoTerminal implements AsyncDisposable {
  /** All that it has shown. */
  screen = "";
  #seen = 0;
  readonly #child: Deno.ChildProcess;
  readonly #keys: WritableStreamDefaultWriter<Uint8Array>;
  readonly #output: ReadableStreamDefaultReader<string>;

  constructor(command: string, cwd: string) {
    if (Deno.build.os !== "linux") throw new Unavailable("the host is not Linux");
    try {
      this.#child = new Deno.Command("script", {
        args: ["--quiet", "--return", "--echo=always", "--command", command, "/dev/null"],
        cwd,
        env: { SHELL: "/bin/sh", NO_COLOR: "1", INIT_CWD: cwd, TMPDIR: cwd },
        stdin: "piped",
        stdout: "piped",
      }).spawn();
    } catch {
      throw new Unavailable("there is no program named script");
    }
    this.#keys = this.#child.stdin.getWriter();
    this.#output = this.#child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  }

  async type(keys: string): Promise<void> {
    await this.#keys.write(new TextEncoder().encode(keys));
  }

  /** Waits for more output that matches. Returns the output up to the match's end, with plain newlines. */
  async expect(pattern: RegExp): Promise<string> {
    for (;;) {
      const text = this.screen.slice(this.#seen);
      const match = pattern.exec(text);
      if (match) {
        this.#seen += match.index + match[0].length;
        return text.slice(0, match.index + match[0].length).replaceAll("\r\n", "\n");
      }
      if (!await this.#readMore()) throw new Error(`${pattern} never came:\n${this.screen}`);
    }
  }

  /** Waits for the command to end, and returns its status. */
  async status(): Promise<number> {
    while (await this.#readMore());
    return (await this.#child.status).code;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#hangUp();
    await Promise.allSettled([this.#keys.close(), this.#output.cancel(), this.#child.status]);
  }

  async #readMore(): Promise<boolean> {
    const timer = setTimeout(() => this.#hangUp(), PATIENCE);
    const { value } = await this.#output.read();
    clearTimeout(timer);
    this.screen += value ?? "";
    return value !== undefined;
  }

  #hangUp(): void {
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has ended.
    }
  }
}
