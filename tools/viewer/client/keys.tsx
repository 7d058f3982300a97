// The keyboard.

import type { VNode } from "preact";
import type { Session } from "./model/session.ts";

const HELP = {
  "← →": "step",
  "Home End": "first, last",
  "c": "cause",
  "f": "failure",
  "i": "injected fault",
  "/": "filter",
  "Tab Enter": "pin a page",
  "Esc": "unpin",
};
/** Where keys mean something else. The viewer may be a part of another page. */
const FIELDS = "textarea, select, [contenteditable], input:not([type=range], [type=checkbox])";

/** A line that lists the keys. */
export function KeyHelp(): VNode {
  return (
    <footer class="muted">
      {Object.entries(HELP).map(([key, does]) => (
        <span key={key}>
          <kbd>{key}</kbd> {does}
        </span>
      ))}
    </footer>
  );
}

/** Makes the keys work, until the function that it returns is called. */
export function listenToKeys(session: Session): () => void {
  const { cause, failures } = session.run;
  const find = (selector: string): HTMLElement => document.querySelector(`.viewer ${selector}`)!;
  const anywhere: Record<string, () => void> = {
    "ArrowLeft": () => session.move(-1),
    "ArrowRight": () => session.move(1),
    "Home": () => session.move(-Infinity),
    "End": () => session.move(Infinity),
    "c": () => session.jumpTo(cause),
    "f": () => session.cycleThrough(failures),
    "i": () => session.cycleThrough(session.injections),
    "/": () => find("[type=search]").focus(),
    "Escape": () => session.select(undefined),
  };
  // Elsewhere these scroll.
  const inList: Record<string, () => void> = {
    ...anywhere,
    "ArrowUp": anywhere.ArrowLeft,
    "ArrowDown": anywhere.ArrowRight,
    "PageUp": () => session.move(-20),
    "PageDown": () => session.move(20),
  };
  const keysAt = (target: Element): Record<string, () => void> => {
    if (target === find("[type=search]")) return { "Enter": () => find(".events").focus() };
    return target === find(".events") ? inList : target.closest(FIELDS) ? {} : anywhere;
  };
  const onKey = (event: KeyboardEvent): void => {
    const action = keysAt(event.target as Element)[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
  document.addEventListener("keydown", onKey);
  return () => document.removeEventListener("keydown", onKey);
}
