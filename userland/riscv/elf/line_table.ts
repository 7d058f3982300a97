// Reads `.debug_line`, of DWARF versions 2 to 5. For each source file it holds a header that lists
// paths, and a program for a little machine that steps through addresses and lines together.

import { Reader } from "./dwarf_reader.ts";
import { stringAt } from "./string_at.ts";

/** The addresses from `start` up to `end` come from one line. */
export interface LineRange {
  readonly start: number;
  readonly end: number;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** What can be read of the section. */
export interface LineTable {
  readonly ranges: LineRange[];
  /** The paths that each unit lists, by its offset. */
  readonly files: Map<number, string[]>;
}

const [COPY, ADVANCE_PC, ADVANCE_LINE, SET_FILE, SET_COLUMN] = [1, 2, 3, 4, 5];
const [CONST_ADD_PC, FIXED_ADVANCE_PC] = [8, 9];
const [END_SEQUENCE, SET_ADDRESS] = [1, 2];
const [CONTENT_PATH, CONTENT_FOLDER] = [1, 2];
const [FORM_STRING, FORM_STRP, FORM_UDATA, FORM_LINE_STRP] = [0x08, 0x0e, 0x0f, 0x1f];
/** The forms of fixed size. */
const FORM_SIZES: Readonly<Record<number, number>> = {
  0x0b: 1,
  0x05: 2,
  0x06: 4,
  0x07: 8,
  0x1e: 16,
};
const MAX_RANGES = 2_000_000;
const MAX_PATHS = 10_000;

/** Damage ends the table there. */
export function readLineTable(section: (name: string) => Uint8Array): LineTable {
  const reader = new Reader(section(".debug_line"));
  const strings = {
    [FORM_STRP]: section(".debug_str"),
    [FORM_LINE_STRP]: section(".debug_line_str"),
  };
  const table: LineTable = { ranges: [], files: new Map() };
  try {
    for (let paths = 0; !reader.isDone && paths < 10 * MAX_PATHS;) {
      const offset = reader.at;
      const files = readUnit(reader.take(reader.fixed(4)), strings, table.ranges);
      table.files.set(offset, files);
      paths += files.length + 1;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return table;
}

/** Adds the ranges of one source file. Returns the paths that it lists. */
function readUnit(
  unit: Reader,
  strings: Record<number, Uint8Array>,
  ranges: LineRange[],
): string[] {
  const version = unit.fixed(2);
  unit.take(version >= 5 ? 2 : 0);
  const header = unit.take(unit.fixed(4));
  const stride = header.fixed(1);
  header.take(version >= 4 ? 2 : 1);
  const lineBase = header.fixed(1) << 24 >> 24;
  const lineRange = header.fixed(1);
  const firstSpecial = header.fixed(1);
  const operandCounts = header.take(Math.max(0, firstSpecial - 1)).bytes;
  const files = version >= 5
    ? readPaths(header, strings, readPaths(header, strings, []))
    : readOldPaths(header);

  let [address, file, line, column] = [0, 1, 1, 0];
  let row: Omit<LineRange, "end"> | undefined;
  const addRow = (): void => {
    if (ranges.length >= MAX_RANGES) throw new RangeError();
    // The linker leaves the code that it dropped at address 0.
    if (row && row.start > 0 && row.line > 0 && row.start < address) {
      ranges.push({ ...row, end: address });
    }
    row = { start: address, file: files[file] ?? "?", line, column };
  };
  while (!unit.isDone) {
    const opcode = unit.fixed(1);
    if (opcode >= firstSpecial) {
      address += stride * Math.floor((opcode - firstSpecial) / lineRange);
      line += lineBase + (opcode - firstSpecial) % lineRange;
      addRow();
    } else if (opcode === 0) {
      const extended = unit.take(unit.leb128());
      const which = extended.fixed(1);
      if (which === SET_ADDRESS) address = extended.fixed(8);
      if (which !== END_SEQUENCE) continue;
      addRow();
      [address, file, line, column, row] = [0, 1, 1, 0, undefined];
    } else if (opcode === COPY) addRow();
    else if (opcode === ADVANCE_PC) address += stride * unit.leb128();
    else if (opcode === ADVANCE_LINE) line += unit.leb128(true);
    else if (opcode === SET_FILE) file = unit.leb128();
    else if (opcode === SET_COLUMN) column = unit.leb128();
    else if (opcode === CONST_ADD_PC) {
      address += stride * Math.floor((255 - firstSpecial) / lineRange);
    } else if (opcode === FIXED_ADVANCE_PC) address += unit.fixed(2);
    else for (let left = operandCounts[opcode - 1]; left > 0; left--) unit.leb128();
  }
  return files;
}

/** Version 5's list of folders, or of files in `folders`. It first says what each entry holds. */
function readPaths(
  header: Reader,
  strings: Record<number, Uint8Array>,
  folders: readonly string[],
): string[] {
  const fields = Array.from({ length: header.fixed(1) }, () => [header.leb128(), header.leb128()]);
  const length = header.leb128();
  if (length > MAX_PATHS || fields.length === 0) throw new RangeError();
  const value = (form: number): string | number => {
    if (form in strings) return stringAt(strings[form], header.fixed(4));
    if (form in FORM_SIZES) return header.fixed(FORM_SIZES[form]);
    if (form !== FORM_STRING && form !== FORM_UDATA) throw new RangeError();
    return form === FORM_STRING ? header.string() : header.leb128();
  };
  const paths: string[] = [];
  while (paths.length < length) {
    const entry = new Map(fields.map(([content, form]) => [content, value(form)]));
    // The first folder is the compiler's, and the others start from it.
    const folder = folders.length > 0 ? folders[Number(entry.get(CONTENT_FOLDER) ?? 0)] : paths[0];
    paths.push(join(folder, String(entry.get(CONTENT_PATH))));
  }
  return paths;
}

/** Before version 5 both lists end with an empty name, and count from 1. */
function readOldPaths(header: Reader): string[] {
  const [folders, files] = [[""], [""]];
  for (let name; folders.length < MAX_PATHS && (name = header.string());) folders.push(name);
  for (let name; files.length < MAX_PATHS && (name = header.string());) {
    const [folder] = [header.leb128(), header.leb128(), header.leb128()];
    files.push(join(folders[folder], name));
  }
  return files;
}

function join(folder: string | undefined, path: string): string {
  const whole = !folder || path.startsWith("/") ? path : `${folder}/${path.replace(/^\.\//, "")}`;
  // The command pads paths with slashes, so that an executable's size does not depend on them.
  return whole.replace(/^\/+/, "/");
}
