// The command's side of a worker process. Whatever a test does there, the process can be killed.

import { fileURLToPath } from "node:url";
import { moduleUrl } from "../../lab/module_url.ts";
import { UsageError } from "../../mod.ts";
import { Excerpt } from "./excerpt.ts";
import { killGroup } from "./kill_group.ts";
import {
  type Message,
  type Plan,
  resultOf,
  type Stage,
  STOP_GRACE,
  type TestResult,
  timedOut,
} from "./protocol.ts";

/**
 * The milliseconds that each stage gets past the timeout. A short one is meant for the program, and
 * not for the compiler; and a run needs time to stop, and to be judged.
 */
const GRACE = { loading: 2000, compiling: 2000, running: STOP_GRACE + 4000 };
/** The milliseconds that a run gets after Ctrl-C, and the wait for the last output of a process that has ended. */
const LAST_WORDS = 1000;
const PERMISSIONS = ["read", "write", "env", "run", "net", "sys", "ffi", "import"] as const;

const STUCK: Readonly<Record<Stage, string>> = {
  loading: "it was still being loaded: the top level of a script, or of an import, had not ended",
  compiling: "the compiler had not ended",
  running: "it was stuck outside the machine, in a call to the host or a callback",
};

/** A test's result, and what its scripts wrote to the host's streams. */
export interface Finished {
  readonly result: TestResult;
  readonly hostOutput: string;
}

/** Runs tests, one after another, for as long as it `isUsable`. */
export class WorkerProcess {
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #streams: MarkedStream[];
  #isUsable = true;
  #stage: Stage = "loading";
  #loop = "";
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Why the process is being killed. */
  #killedFor: "timeout" | "interrupt" | undefined;
  #isInterrupted = false;

  constructor(private readonly plan: Plan, scratch: string) {
    this.#child = new Deno.Command(Deno.execPath(), {
      args: [...denoArguments(), moduleUrl("./worker.ts", import.meta.url), scratch],
      // What a killed compiler leaves behind then goes with the scratch folder.
      env: { TMPDIR: scratch },
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
      // A group of its own can be killed whole, and gets no Ctrl-C from the terminal.
      detached: true,
    }).spawn();
    this.#input = this.#child.stdin.getWriter();
    this.#streams = [this.#child.stdout, this.#child.stderr].map((stream) =>
      new MarkedStream(stream, plan.mark)
    );
    this.#child.status.then(() => {
      this.#kill();
      // A process that has left the group may hold the pipes open.
      setTimeout(() => this.#streams.forEach((stream) => stream.close()), LAST_WORDS);
    });
  }

  get isUsable(): boolean {
    return this.#isUsable;
  }

  /** Throws `UsageError` if the flags are wrong. */
  async run(name: string): Promise<Finished> {
    // If the process has ended, its status says more than this error would.
    this.#input.write(new TextEncoder().encode(`${JSON.stringify(name)}\n`)).catch(() => {});
    const outputs = this.#streams.map(() => new Excerpt());
    const [last] = await Promise.all(
      this.#streams.map((stream, index) => this.#lastMessage(stream, outputs[index])),
    );
    clearTimeout(this.#timer);
    if (last?.kind === "refusal") throw new UsageError(last.why);
    if (last?.isSpent !== false) this.#kill();
    const hostOutput = outputs.map((output) => output.finish()).filter(Boolean).join("\n");
    if (last) return { result: last.result, hostOutput };
    // V8's own last words are a page of addresses.
    const [before, crash] = hostOutput.split(/^<--- Last few GCs|^# Fatal (?=.*out of memory)/m);
    return {
      result: this.#resultOfDeath(name, await this.#child.status, crash !== undefined),
      hostOutput: before.trimEnd(),
    };
  }

  /** Gives a running test a moment to say where it stands, and then ends it. */
  interrupt(): void {
    this.#killAfter(this.#stage === "running" ? LAST_WORDS : 0, "interrupt");
    this.#isInterrupted = true;
  }

  /** Kills the process, and waits for its end. */
  async end(): Promise<void> {
    this.#kill();
    await this.#child.status;
  }

  #kill(): void {
    // Only once, since the group's id may go to another afterwards.
    if (this.#isUsable) killGroup(this.#child.pid);
    this.#isUsable = false;
  }

  async #lastMessage(
    stream: MarkedStream,
    output: Excerpt,
  ): Promise<Exclude<Message, { kind: "stage" | "loop" }> | undefined> {
    for (;;) {
      const message = await stream.next(output);
      if (message?.kind === "loop") {
        this.#loop = `\nit was last seen in the loop at ${message.place}`;
      } else if (message?.kind === "stage") this.#enter(message.stage);
      else return message;
    }
  }

  #enter(stage: Stage): void {
    this.#stage = stage;
    this.#loop = "";
    this.#killAfter(this.plan.timeout * 1000 + GRACE[stage], "timeout");
  }

  #killAfter(milliseconds: number, cause: "timeout" | "interrupt"): void {
    if (this.#isInterrupted) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#killedFor = cause;
      this.#kill();
    }, milliseconds);
  }

  #resultOfDeath(name: string, status: Deno.CommandStatus, isOutOfMemory: boolean): TestResult {
    const stage = this.#stage;
    if (this.#killedFor === "interrupt") {
      return resultOf(name, "unfinished", `interrupted while ${stage}`);
    }
    if (this.#killedFor) {
      return resultOf(name, "fail", timedOut(this.plan), STUCK[stage] + this.#loop);
    }
    const what = isOutOfMemory
      ? "used up the host's JavaScript heap"
      : status.signal
      ? `its host process was killed by ${status.signal}`
      : `ended its host process with status ${status.code}`;
    return resultOf(name, "fail", `${what} while ${stage}`);
  }
}

/** One of a worker's output streams, in which messages stand amid what scripts have written. */
class MarkedStream {
  readonly #reader: ReadableStreamDefaultReader<string>;
  #unread = "";

  constructor(stream: ReadableStream<Uint8Array<ArrayBuffer>>, private readonly mark: string) {
    this.#reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  }

  /** The next message, or `undefined` at the end. What comes before it goes to `output`. */
  async next(output: Excerpt): Promise<Message | undefined> {
    const { mark } = this;
    for (;;) {
      const start = this.#unread.indexOf(mark);
      // The last characters may be the first of a mark.
      output.write(this.#take(start >= 0 ? start : Math.max(this.#unread.length - mark.length, 0)));
      const end = start >= 0 ? this.#unread.indexOf("\n") : -1;
      if (end >= 0) return messageIn(this.#take(end + 1).slice(mark.length));
      const { value } = await this.#reader.read();
      if (value === undefined) return void output.write(start >= 0 ? "" : this.#take(Infinity));
      this.#unread += value;
    }
  }

  close(): void {
    this.#reader.cancel().catch(() => {});
  }

  #take(length: number): string {
    const text = this.#unread.slice(0, length);
    this.#unread = this.#unread.slice(length);
    return text;
  }
}

/** A message that a test has garbled is as good as none. */
function messageIn(line: string): Message | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** Starts Deno as this command was started: with the same permissions, and the same imports. */
function denoArguments(): string[] {
  const granted = PERMISSIONS.filter((name) =>
    Deno.permissions.querySync({ name }).state === "granted"
  );
  return [
    "run",
    "--quiet",
    "--no-prompt",
    ...granted.map((name) => `--allow-${name}`),
    ...importFlags(),
  ];
}

function importFlags(): string[] {
  const own = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
  if (import.meta.url.endsWith(".ts")) return ["--config", own("../../deno.json")];
  // The npm package has no deno.json. Its launcher has mapped each dependency to a file.
  const { dependencies } = JSON.parse(Deno.readTextFileSync(own("../../../package.json")));
  const imports = Object.fromEntries(
    ["kernlet", "kernlet/programs", ...Object.keys(dependencies)].map((
      name,
    ) => [name, import.meta.resolve(name)]),
  );
  return [
    ...["--no-config", "--no-lock", "--node-modules-dir=none"],
    `--import-map=data:application/json,${encodeURIComponent(JSON.stringify({ imports }))}`,
  ];
}
