// CodeMirror, as a component. Its look is in style/editor.css.

import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { javascript, javascriptLanguage } from "@codemirror/lang-javascript";
import { bracketMatching, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { type Extension, Prec, type Text, Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Content } from "../content.ts";
import type { Mark } from "../protocol.ts";
import { kernletCompletions } from "./completion.ts";

interface EditorProps {
  content: Content;
  text: string;
  /** They are set when this list is another, and from then on follow the edits. */
  marks: readonly Mark[] | undefined;
  /** The text whose lines the marks count. If the editor has another by then, they are not set. */
  markedText: string | undefined;
  onEdit(text: string): void;
  onRun(): void;
}

/** Edits one draft. Another draft needs another `key`, and so gets its own history. */
export function Editor(props: EditorProps): VNode {
  const { content, text, marks, markedText } = props;
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const extensions = extensionsOf(content, () => latest.current);
    const made = view.current = new EditorView({ doc: text, extensions, parent: parent.current! });
    return () => made.destroy();
  }, []);
  useLayoutEffect(() => {
    const { doc } = view.current!.state;
    if (doc.toString() === text) return;
    const changes = { from: 0, to: doc.length, insert: text };
    view.current!.dispatch({ changes, annotations: Transaction.remote.of(true) });
  }, [text]);
  useLayoutEffect(() => showMarks(view.current!, markedText === text ? marks : []), [marks]);
  return <div class="editor" ref={parent} />;
}

function extensionsOf(content: Content, props: () => EditorProps): Extension {
  return [
    lineNumbers(),
    lintGutter(),
    history(),
    indentOnInput(),
    bracketMatching(),
    closeBrackets(),
    javascript({ typescript: true }),
    javascriptLanguage.data.of({ autocomplete: kernletCompletions(content) }),
    autocompletion({ icons: false }),
    syntaxHighlighting(classHighlighter),
    Prec.high(keymap.of([{ key: "Mod-Enter", run: () => (props().onRun(), true) }])),
    keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": "Script" }),
    EditorView.updateListener.of(({ docChanged, state, transactions }) => {
      // To store again what another tab has written would undo what it has typed since.
      const isOwn = !transactions.some((one) => one.annotation(Transaction.remote));
      if (docChanged && isOwn) props().onEdit(state.doc.toString());
    }),
  ];
}

function showMarks(view: EditorView, marks: readonly Mark[] | undefined): void {
  const { doc } = view.state;
  const diagnostics = (Array.isArray(marks) ? marks : []).flatMap((mark) =>
    diagnosticOf(mark, doc)
  );
  view.dispatch(setDiagnostics(view.state, diagnostics));
  if (diagnostics.length === 0) return;
  // Only the editor scrolls: the page may be on its way to the result.
  const { scrollDOM } = view;
  const { top, bottom } = view.lineBlockAt(diagnostics[0].from);
  if (top < scrollDOM.scrollTop || bottom > scrollDOM.scrollTop + scrollDOM.clientHeight) {
    scrollDOM.scrollTop = top - scrollDOM.clientHeight / 2;
  }
}

function diagnosticOf(mark: Mark | undefined, doc: Text): Diagnostic[] {
  if (!mark || !Number.isInteger(mark.line) || mark.line < 1 || mark.line > doc.lines) return [];
  const { from, to, text } = doc.line(mark.line);
  return [{
    from: from + text.length - text.trimStart().length,
    to,
    severity: mark.severity === "warning" ? "warning" : "error",
    message: String(mark.message),
  }];
}
