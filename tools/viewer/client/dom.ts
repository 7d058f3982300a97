/// <reference lib="dom" />
// Builds elements. Strings only ever become text nodes or attribute values, never markup.

/** What an element can hold. `false` and `undefined` stand for nothing. */
export type Content = Node | string | false | undefined;
/** Attributes by name. `false` and `undefined` leave one out. */
export type Attributes = Record<string, string | number | boolean | undefined>;

/** A new element. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...contents: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) made.setAttribute(name, String(value));
  }
  fill(made, ...contents);
  return made;
}

/** Replaces what an element holds. */
export function fill(parent: Element, ...contents: Content[]): void {
  parent.replaceChildren(
    ...contents.filter((content) => content !== undefined && content !== false),
  );
}

/** A piece of text with a class. */
export function span(className: string, ...contents: Content[]): HTMLElement {
  return element("span", { class: className }, ...contents);
}

/** A paragraph of lesser weight. */
export function hint(...contents: Content[]): HTMLElement {
  return element("p", { class: "muted" }, ...contents);
}

/** Says that something is left out. */
export function notice(text: string): HTMLElement {
  return element("p", { class: "notice", role: "note" }, text);
}

/** A button. */
export function button(
  attributes: Attributes,
  onClick: () => void,
  ...contents: Content[]
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, ...contents);
  made.addEventListener("click", onClick);
  return made;
}

/** A titled region. */
export function panel(title: string, ...contents: Content[]): HTMLElement {
  return element("section", { "aria-label": title }, element("h2", {}, title), ...contents);
}
