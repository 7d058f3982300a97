// Puts the page together: the program on one side, and what came of it on the other.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useReducer, useRef, useState } from "preact/hooks";
import { counted } from "../../wording/counted.ts";
import type { Content } from "../content.ts";
import type { Action, Files } from "../protocol.ts";
import { Drafts, FIRST_EXAMPLE } from "./drafts.ts";
import { Editor } from "./editor.tsx";
import { FieldsForm } from "./fields_form.tsx";
import { takeLink } from "./link.ts";
import { openFiles } from "./open_files.ts";
import { Outcome } from "./outcome.tsx";
import { ProgramBar } from "./program_bar.tsx";
import { useDrop } from "./use_drop.ts";
import { useJobs } from "./use_job.ts";
import { Welcome } from "./welcome.tsx";

/** The whole page. */
export function Playground({ content }: { content: Content }): VNode {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  const drafts = useMemo(() => new Drafts(content.examples, redraw), []);
  /** A dropped executable, which stands in for the script until it is put away. */
  const [binary, setBinary] = useState<Files>();
  const { work, ...jobs } = useJobs(content);
  const { chosen, current: { file, text, fields } } = drafts;
  const results = useRef<HTMLDivElement>(null);

  function start(action: Action, executable: Files | undefined = binary): void {
    const { file, text, fields } = drafts.current;
    const script = { name: file, sources: { ...content.helpers, [file]: text } };
    jobs.start({ action, files: executable ?? script, fields });
  }

  function backToScript(): void {
    setBinary(undefined);
    jobs.clear();
  }

  async function open(files: File[]): Promise<void> {
    if (files.length === 0) return;
    try {
      const opened = await openFiles(files);
      if ("text" in opened) {
        backToScript();
        return drafts.receive(opened, opened.file);
      }
      setBinary(opened);
      start("run", opened);
    } catch (error) {
      jobs.clear((error as Error).message);
    }
  }

  const isDragging = useDrop(open);
  useLayoutEffect(() => {
    const follow = (): void => {
      const draft = takeLink();
      if (draft) drafts.receive(draft, `${draft.file}, from a link`);
    };
    follow();
    addEventListener("hashchange", follow);
  }, []);
  useLayoutEffect(backToScript, [chosen]);
  useEffect(() => {
    // In a narrow window the result is below the editor.
    if (work && !work.progress) results.current!.scrollIntoView({ block: "start" });
  }, [work?.result]);

  const isFirstLesson = chosen === FIRST_EXAMPLE && !drafts.isOwn(chosen) && !binary;
  const imported = Object.entries(content.helpers).filter(([name]) => text.includes(`./${name}`));
  return (
    <div class={isDragging ? "playground dragging" : "playground"}>
      <header class="masthead">
        <h1>kernlet playground</h1>
        <p>
          A miniature Linux-like kernel with a real page table. It runs in this page, and sends
          nothing anywhere.
        </p>
      </header>
      <section class="workbench" aria-label="Program and options">
        {binary ? <BinaryCard files={binary} onClose={backToScript} /> : (
          <>
            <ProgramBar drafts={drafts} onFiles={open} />
            <Editor
              key={chosen}
              content={content}
              text={text}
              marks={work?.result.marks}
              markedText={work?.job?.files.sources[file]}
              onEdit={(text) => drafts.edit({ text })}
              onRun={() => start("run")}
            />
            {imported.map(([name, source]) => (
              <details key={name}>
                <summary>
                  Read <code>{name}</code>, which it imports
                </summary>
                <pre class="long">{source}</pre>
              </details>
            ))}
          </>
        )}
        <div class="buttons actions">
          <button type="button" class="primary" title="Ctrl+Enter" onClick={() => start("run")}>
            Run
          </button>
          <button type="button" title="Fail each call in turn" onClick={() => start("sweep")}>
            Sweep
          </button>
          <button type="button" title="Try other schedules" onClick={() => start("explore")}>
            Explore
          </button>
          <button type="button" disabled={!work?.progress} onClick={jobs.stop}>Stop</button>
        </div>
        <FieldsForm values={fields} onChange={(fields) => drafts.edit({ fields })} />
      </section>
      <div class={work ? "results" : "results empty"} ref={results}>
        {work
          ? (
            <Outcome
              key={work.serial}
              work={work}
              onOpen={(recording) =>
                jobs.start({ ...work.job!, recording }, { search: work.result.search })}
            />
          )
          : <Welcome onRun={isFirstLesson ? () => start("run") : undefined} />}
      </div>
    </div>
  );
}

function BinaryCard({ files, onClose }: { files: Files; onClose(): void }): VNode {
  const sources = Object.keys(files.sources);
  return (
    <div class="card binary">
      <p>
        <code>{files.name}</code> is an executable of {counted(files.executable!.length, "byte")}.
        {" "}
        {sources.length > 0
          ? `Its source is ${sources.join(", ")}.`
          : "To see its source too, drop those files together with it."}
      </p>
      <button type="button" onClick={onClose}>Back to the script</button>
    </div>
  );
}
