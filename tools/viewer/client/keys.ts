// The keyboard.

import { element } from "./dom.ts";
import type { Session } from "./session.ts";

/** A line that lists the keys. */
export function keyHelp(): HTMLElement {
  const keys = {
    "← →": "step",
    "Home End": "first, last",
    "f": "failure",
    "i": "injected fault",
    "/": "filter",
    "Tab Enter": "pin a page",
    "Esc": "unpin",
  };
  const items = Object.entries(keys).map(([key, meaning]) =>
    element("span", {}, element("kbd", {}, key), ` ${meaning}`)
  );
  return element("footer", { class: "muted" }, ...items);
}

/** Makes the keys work. `list` is the list of events, and `search` the filter's box. */
export function bindKeys(session: Session, list: HTMLElement, search: HTMLElement): void {
  const anywhere: Record<string, () => void> = {
    "ArrowLeft": () => session.move(-1),
    "ArrowRight": () => session.move(1),
    "Home": () => session.move(-Infinity),
    "End": () => session.move(Infinity),
    "f": () => session.cycleThrough(session.recording.failures),
    "i": () => session.cycleThrough(session.injections),
    "/": () => search.focus(),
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
  const inSearch: Record<string, () => void> = { "Enter": () => list.focus() };
  document.addEventListener("keydown", (event) => {
    const { target, key, ctrlKey, metaKey, altKey } = event;
    const action = (target === search ? inSearch : target === list ? inList : anywhere)[key];
    if (!action || ctrlKey || metaKey || altKey) return;
    event.preventDefault();
    action();
  });
}
