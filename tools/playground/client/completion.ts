// Completes the methods of `sys`, and the constants and functions of "kernlet".

import {
  type Completion,
  type CompletionSource,
  ifNotIn,
  insertCompletionText,
  pickedCompletion,
} from "@codemirror/autocomplete";
import type { ChangeSpec } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import type { Declaration } from "../../bundle/catalog.ts";
import type { Content } from "../content.ts";

const NOT_CODE = ["String", "TemplateString", "RegExp", "LineComment", "BlockComment"];
const NAMED_IMPORT = /(?<=^import\s*\{)[^}]*(?=\}\s*from\s*["']kernlet["'])/m;
const WHOLE_IMPORT = /^import\s*\*\s*as\s+([\w$]+)\s+from\s*["']kernlet["']/m;

/** The editor's source of those completions. */
export function kernletCompletions({ sys, constants }: Content): CompletionSource {
  const methods = sys.map(completionOf);
  const members = constants.map(completionOf);
  const names = members.map((completion) => ({ ...completion, apply: insertAndImport }));
  return ifNotIn(NOT_CODE, (context) => {
    const [, owner, word] = /(?:([\w$]*)\.)?([\w$]*)$/.exec(
      context.matchBefore(/[\w$.]*/)?.text ?? "",
    )!;
    const options = owner === undefined
      ? (word || context.explicit) && names
      : owner === "sys"
      ? methods
      : owner === WHOLE_IMPORT.exec(context.state.doc.toString())?.[1] && members;
    return options ? { from: context.pos - word.length, options, validFor: /^[\w$]*$/ } : null;
  });
}

function completionOf({ name, signature, value, doc }: Declaration): Completion {
  const detail = signature ?? (value === undefined ? "" : ` = ${value}`);
  // The list cuts a long signature short.
  const info = [signature && name + signature, doc].filter(Boolean).join("\n\n");
  return { label: name, detail, ...info && { info } };
}

function insertAndImport(view: EditorView, completion: Completion, from: number, to: number): void {
  const { label } = completion;
  view.dispatch({
    ...insertCompletionText(view.state, label, from, to),
    annotations: pickedCompletion.of(completion),
  });
  view.dispatch({ changes: importOf(label, view.state.doc.toString()) });
}

/** What makes a text import a name, if it does not yet. */
function importOf(name: string, text: string): ChangeSpec {
  const list = NAMED_IMPORT.exec(text);
  if (!list) return { from: 0, insert: `import { ${name} } from "kernlet";\n` };
  if (list[0].split(/[\s,]+/).includes(name)) return [];
  const [space] = /^\s*/.exec(list[0])!;
  return { from: list.index, insert: `${space}${name},` };
}
