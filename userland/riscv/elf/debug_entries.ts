// Reads `.debug_info`. For each source file it holds a tree of entries: functions, variables, types.
// An entry starts with the number of an abbreviation, which says what follows.

import { Reader } from "./dwarf_reader.ts";

const [FORM_STRING, FORM_IMPLICIT_CONST] = [0x08, 0x21];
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

/** What an entry is, and what it holds in order. */
interface Abbreviation {
  readonly tag: number;
  readonly fields: { attribute: number; form: number; constant: number }[];
}

/** An attribute. Only a number has a useful value. */
export interface Attribute {
  readonly form: number;
  readonly value: number;
}

/** Tells of each entry, a parent before its children. Damage ends the list there. */
export function readEntries(
  section: (name: string) => Uint8Array,
  visit: (tag: number, attributes: ReadonlyMap<number, Attribute>) => void,
): void {
  const units = new Reader(section(".debug_info"));
  const table = section(".debug_abbrev");
  try {
    for (let work = 0; !units.isDone && work < MAX_ATTRIBUTES;) {
      const unit = units.take(units.fixed(4));
      // Version 5 has moved the size of an address, and put the unit's type before it.
      const isOld = unit.fixed(2) < 5;
      unit.take(isOld ? 0 : 2);
      const list = new Reader(table.subarray(unit.fixed(4)));
      const abbreviations = readAbbreviations(list);
      unit.take(isOld ? 1 : 0);
      for (work += list.at; !unit.isDone && work < MAX_ATTRIBUTES; work++) {
        const { tag = 0, fields = [] } = abbreviations.get(unit.leb128()) ?? {};
        const attributes = new Map<number, Attribute>();
        for (const { attribute, form, constant } of fields) {
          const value = form === FORM_IMPLICIT_CONST ? constant : readValue(unit, form);
          attributes.set(attribute, { form, value });
        }
        work += fields.length;
        visit(tag, attributes);
      }
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}

function readAbbreviations(list: Reader): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  for (let code; (code = list.leb128());) {
    const abbreviation: Abbreviation = { tag: list.leb128(), fields: [] };
    // Whether it has children.
    list.take(1);
    for (let attribute, form; (attribute = list.leb128()) | (form = list.leb128());) {
      abbreviation.fields.push({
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
