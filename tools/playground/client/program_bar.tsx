// Above the editor: which program it holds, and the ways to get or share one.

import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Draft } from "../protocol.ts";
import type { Drafts } from "./drafts.ts";
import { linkTo } from "./link.ts";

interface BarProps {
  drafts: Drafts;
  onFiles(files: File[]): void;
}

/** The list of programs, with its buttons and a line about the chosen one. */
export function ProgramBar({ drafts, onFiles }: BarProps): VNode {
  const { chosen, current, example, examples, received } = drafts;
  const picker = useRef<HTMLInputElement>(null);
  const [shared, setShared] = useState<{ draft: Draft; isCopied: boolean }>();

  async function share(): Promise<void> {
    // A page that came over plain HTTP has no clipboard.
    const copying = navigator.clipboard?.writeText(linkTo(current)).then(() => true, () => false);
    setShared({ draft: current, isCopied: await copying });
  }

  function discard(): void {
    if (confirm(example ? `Discard your edits to ${chosen}?` : `Delete ${chosen}?`)) {
      drafts.discard();
    }
  }

  return (
    <div class="program-bar">
      <div class="buttons">
        <select
          aria-label="Program"
          value={chosen}
          onChange={({ currentTarget }) => drafts.choose(currentTarget.value)}
        >
          {[...Map.groupBy(examples, ({ group }) => group)].map(([group, members]) => (
            <optgroup key={group} label={group}>
              {members.map(({ name }) => (
                <option key={name} value={name}>
                  {drafts.isOwn(name) ? `${name} (edited)` : name}
                </option>
              ))}
            </optgroup>
          ))}
          {received.length > 0 && (
            <optgroup label="From links and files">
              {received.map((name) => <option key={name} value={name}>{name}</option>)}
            </optgroup>
          )}
        </select>
        {drafts.isOwn(chosen) && (
          <button type="button" onClick={discard}>{example ? "Discard edits" : "Delete"}</button>
        )}
        <button type="button" onClick={() => picker.current!.click()}>Open a file</button>
        <button type="button" onClick={share}>Copy link</button>
        <input
          type="file"
          hidden
          multiple
          ref={picker}
          onChange={({ currentTarget }) => {
            onFiles([...currentTarget.files!]);
            // Or the same file, built anew, could not be chosen again.
            currentTarget.value = "";
          }}
        />
      </div>
      {shared?.draft === current && (
        <label class="link">
          {shared.isCopied ? "Copied:" : "Copy this:"}
          <input
            type="text"
            readOnly
            aria-label="Link"
            value={linkTo(current)}
            onFocus={({ currentTarget }) => currentTarget.select()}
          />
        </label>
      )}
      <p class="about">
        <code>{current.file}</code> {example?.summary ??
          "from a link or a file, so read it before you run it. Your other programs are still in the list."}
      </p>
      {drafts.isUnsaved && (
        <p class="problem">
          The browser will not store your text, so a reload loses it. Copy a link to keep it.
        </p>
      )}
    </div>
  );
}
