// --html: the viewer's page of a run or of a recording. Only that flag loads this file.

import type { Loaded } from "../../lab/campaign/spec.ts";
import type { Repeater } from "../../lab/repeat.ts";
import { CapturedOutput } from "../../machine/captured_output.ts";
import type { Steering } from "../../machine/runner.ts";
import type { MachineOptions, Recording, Report } from "../../mod.ts";
import type { ViewedRun } from "../viewer/client/viewed_run.ts";
import { bundleViewer, renderPage } from "../viewer/render_page.ts";
import type { Setting } from "../viewer/setting.ts";
import { viewRecording } from "../viewer/view_recording.ts";
import { LiveView } from "../viewer/view_run.ts";
import { sourceReader } from "./page_sources.ts";
import { shortenPaths, writeAtomically } from "./paths.ts";
import type { RaceFlags } from "./race_flags.ts";
import type { Setup } from "./setup.ts";

/** The page shows only a part of the output, so no more than this is kept for it. */
const MAX_KEPT = 2 ** 20;

type PageSetup = Setup & { flags: RaceFlags };

// If that fails, it is to fail before a long run and not after it.
await bundleViewer();

/** The page of a run that has yet to be made. */
export class RunPage {
  readonly #output = [1, 2].map(() => new CapturedOutput(MAX_KEPT));
  readonly #view: LiveView;

  constructor(private readonly file: string, setup: PageSetup) {
    this.#view = new LiveView(settingOf(setup));
  }

  /** What the run must be steered with. */
  get steering(): Steering {
    return this.#view.steering;
  }

  /** The machine's options, with what the page needs. */
  watching(options: MachineOptions): MachineOptions {
    const { onEvent, onOutput } = options;
    return {
      ...options,
      ...this.#view.options,
      // The trace is the same with a page as without.
      onEvent: onEvent && ((event) => event.kind === "access" || onEvent(event)),
      onOutput: onOutput && ((descriptor, bytes) => {
        onOutput(descriptor, bytes);
        this.#output[descriptor - 1].write(bytes);
      }),
    };
  }

  write(report: Report, explanation: string[], repeater: Repeater): Promise<void> {
    const stdout = report.stdout || this.#output[0].text;
    const stderr = report.stderr || this.#output[1].text;
    return write(
      this.file,
      () => this.#view.finish({ ...report, stdout, stderr }, explanation, repeater),
    );
  }
}

/** Writes the page of a recorded run. */
export function writeRecordedPage(
  file: string,
  recording: Recording,
  { program, options }: Loaded,
  setup: PageSetup,
): Promise<void> {
  return write(file, () => viewRecording(recording, program, options, settingOf(setup)));
}

function settingOf(setup: PageSetup): Setting {
  return {
    title: shortenPaths(setup.program),
    shortenPath: shortenPaths,
    readSource: sourceReader(setup),
    ignoreRaces: setup.flags.ignoreRace,
  };
}

/** Making a view may run a script again, and what that logs has been seen once already. */
async function write(file: string, makeView: () => ViewedRun): Promise<void> {
  const usual = { ...console };
  for (const name of Object.keys(usual)) Reflect.set(console, name, () => {});
  let view: ViewedRun;
  try {
    view = makeView();
  } finally {
    Object.assign(console, usual);
  }
  writeAtomically(file, await renderPage(view));
}
