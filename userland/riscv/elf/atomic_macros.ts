// Finds where a C program uses `atomic_load` and `atomic_store`. With relaxed order they compile to
// plain instructions. But GCC's macros declare a variable, and `.debug_info` gives its line and column.

import { Reader } from "./dwarf_reader.ts";
import { stringAt } from "./string_at.ts";

const VARIABLE = /^__atomic_(load|store)_ptr$/;
const [AT_NAME, AT_DECL_COLUMN, AT_DECL_LINE] = [0x03, 0x39, 0x3b];
const [FORM_STRING, FORM_STRP, FORM_IMPLICIT_CONST] = [0x08, 0x0e, 0x21];
/** For each size, the forms that have it. Size -1 is that of an LEB128 number. */
const FORMS: Readonly<Record<number, readonly number[]>> = {
  [-1]: [0x0d, 0x0f, 0x15, 0x1a, 0x1b, 0x22, 0x23],
  0: [0x19],
  1: [0x0b, 0x0c, 0x11, 0x25, 0x29],
  2: [0x05, 0x12, 0x26, 0x2a],
  3: [0x27, 0x2b],
  4: [0x06, 0x0e, 0x10, 0x13, 0x17, 0x1c, 0x1f, 0x28, 0x2c],
  8: [0x01, 0x07, 0x14, 0x20, 0x24],
  16: [0x1e],
};
const SIZES: ReadonlyMap<number, number> = new Map(
  Object.entries(FORMS).flatMap(([size, forms]) => forms.map((form) => [form, Number(size)])),
);
/** The forms that are a length and as many bytes, with the size of the length. */
const BLOCKS: Readonly<Record<number, number>> = { 0x03: 2, 0x04: 4, 0x09: -1, 0x0a: 1, 0x18: -1 };
/** Reading stops after this many attributes, of entries and of abbreviations together. */
const MAX_ATTRIBUTES = 20_000_000;

/** What an entry holds, in order. */
type Abbreviation = { attribute: number; form: number; constant: number }[];

/** Each such place that can be read, as `line:column`. */
export function findAtomicMacros(section: (name: string) => Uint8Array): Set<string> {
  const [info, table, strings] = [".debug_info", ".debug_abbrev", ".debug_str"].map(section);
  const places = new Set<string>();
  try {
    for (let units = new Reader(info), work = 0; !units.isDone && work < MAX_ATTRIBUTES;) {
      const unit = units.take(units.fixed(4));
      // Version 5 has moved the size of an address, and put the unit's type before it.
      const isOld = unit.fixed(2) < 5;
      unit.take(isOld ? 0 : 2);
      const list = new Reader(table.subarray(unit.fixed(4)));
      const abbreviations = readAbbreviations(list);
      unit.take(isOld ? 1 : 0);
      for (work += list.at; !unit.isDone && work < MAX_ATTRIBUTES; work++) {
        let [isMacro, line, column] = [false, 0, 0];
        for (const { attribute, form, constant } of abbreviations.get(unit.leb128()) ?? []) {
          const value = form === FORM_IMPLICIT_CONST ? constant : readValue(unit, form);
          if (attribute === AT_NAME) {
            isMacro = form === FORM_STRP && VARIABLE.test(stringAt(strings, value));
          }
          if (attribute === AT_DECL_LINE) line = value;
          if (attribute === AT_DECL_COLUMN) column = value;
          work++;
        }
        if (isMacro) places.add(`${line}:${column}`);
      }
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return places;
}

function readAbbreviations(list: Reader): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  for (let code; (code = list.leb128());) {
    const abbreviation: Abbreviation = [];
    // Its tag, and whether it has children.
    list.leb128();
    list.take(1);
    for (let attribute, form; (attribute = list.leb128()) | (form = list.leb128());) {
      abbreviation.push({
        attribute,
        form,
        constant: form === FORM_IMPLICIT_CONST ? list.leb128(true) : 0,
      });
    }
    abbreviations.set(code, abbreviation);
  }
  return abbreviations;
}

/** An attribute's value, if that is a number. */
function readValue(unit: Reader, form: number): number {
  if (form === FORM_STRING) return unit.string().length;
  const size = SIZES.get(form) ?? BLOCKS[form];
  if (size === undefined) throw new RangeError();
  const value = size < 0 ? unit.leb128() : unit.fixed(size);
  if (form in BLOCKS) unit.take(value);
  return value;
}
