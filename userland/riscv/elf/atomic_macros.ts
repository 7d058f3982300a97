// Finds where a C program uses `atomic_load` and `atomic_store`. With relaxed order they compile to
// plain instructions. But GCC's macros declare a variable, and `.debug_info` gives its line and column.

import { readEntries } from "./debug_entries.ts";
import { stringAt } from "./string_at.ts";

const VARIABLE = /^__atomic_(load|store)_ptr$/;
const [TAG_VARIABLE, FORM_STRP] = [0x34, 0x0e];
const [AT_NAME, AT_DECL_COLUMN, AT_DECL_LINE] = [0x03, 0x39, 0x3b];

/** Each such place, as `line:column`. */
export function findAtomicMacros(section: (name: string) => Uint8Array): Set<string> {
  const strings = section(".debug_str");
  const places = new Set<string>();
  readEntries(section, (tag, attributes) => {
    const name = attributes.get(AT_NAME);
    if (tag !== TAG_VARIABLE || name?.form !== FORM_STRP) return;
    if (!VARIABLE.test(stringAt(strings, name.value))) return;
    places.add(`${attributes.get(AT_DECL_LINE)?.value}:${attributes.get(AT_DECL_COLUMN)?.value}`);
  });
  return places;
}
