// A link carries a draft after its #, which a browser sends to no server.

import type { Draft } from "../protocol.ts";
import { toDraft } from "./drafts.ts";

/** A link to this page, with a draft in it. */
export function linkTo({ file, text, fields }: Draft): string {
  return `${pageUrl()}#${new URLSearchParams({ file, ...fields, text })}`;
}

/** The draft in the page's address, if any. It is taken out, so that a reload shows later edits. */
export function takeLink(): Draft | undefined {
  const { file, text, ...fields } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (text === undefined) return undefined;
  history.replaceState(null, "", pageUrl());
  return toDraft(file, text, fields);
}

function pageUrl(): string {
  return location.href.replace(/#.*/, "");
}
