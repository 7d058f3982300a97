// Finds the calls that the compiler has replaced with the callee's code, as GCC's DWARF 5 lists them.

import { type Attribute, readEntries } from "./debug_entries.ts";
import { Reader } from "./dwarf_reader.ts";
import type { LineRange } from "./line_table.ts";

const [TAG_COMPILE_UNIT, TAG_INLINED_SUBROUTINE] = [0x11, 0x1d];
const [AT_STMT_LIST, AT_LOW_PC, AT_HIGH_PC, AT_RANGES] = [0x10, 0x11, 0x12, 0x55];
const [AT_CALL_FILE, AT_CALL_LINE] = [0x58, 0x59];
const [FORM_ADDR, FORM_SEC_OFFSET] = [0x01, 0x17];
/** The kinds of entry in a list of ranges. */
const [OFFSET_PAIR, BASE_ADDRESS, START_END, START_LENGTH] = [4, 5, 6, 7];
const MAX_RANGES = 500_000;

/** Some code, with the line of the call that it stands for. */
export type InlinedCall = Omit<LineRange, "column">;

/**
 * Every such call, an outer one before those inside it.
 *
 * @param files The paths of each unit of the line table, by its offset.
 */
export function findInlinedCalls(
  section: (name: string) => Uint8Array,
  files: ReadonlyMap<number, readonly string[]>,
): InlinedCall[] {
  const lists = section(".debug_rnglists");
  const calls: InlinedCall[] = [];
  let unit: ReadonlyMap<number, Attribute> = new Map();
  let read = 0;
  readEntries(section, (tag, attributes) => {
    if (tag === TAG_COMPILE_UNIT) unit = attributes;
    if (tag !== TAG_INLINED_SUBROUTINE) return;
    const paths = files.get(unit.get(AT_STMT_LIST)?.value ?? -1);
    const file = paths?.[attributes.get(AT_CALL_FILE)?.value ?? -1];
    const line = attributes.get(AT_CALL_LINE)?.value;
    if (!file || !line) return;
    for (const [start, end] of rangesOf(attributes, lists, unit.get(AT_LOW_PC)?.value ?? 0)) {
      if (++read > MAX_RANGES) throw new RangeError();
      if (start < end) calls.push({ start, end, file, line });
    }
  });
  return calls;
}

function* rangesOf(
  attributes: ReadonlyMap<number, Attribute>,
  lists: Uint8Array,
  base: number,
): Generator<[start: number, end: number]> {
  const [low, high, ranges] = [AT_LOW_PC, AT_HIGH_PC, AT_RANGES].map((at) => attributes.get(at));
  if (low?.form === FORM_ADDR && high) {
    yield [low.value, high.value + (high.form === FORM_ADDR ? 0 : low.value)];
  }
  if (ranges?.form !== FORM_SEC_OFFSET) return;
  for (const list = new Reader(lists.subarray(ranges.value)); !list.isDone;) {
    const kind = list.fixed(1);
    if (kind < OFFSET_PAIR || kind > START_LENGTH) return;
    const start = kind === OFFSET_PAIR ? base + list.leb128() : list.fixed(8);
    if (kind === BASE_ADDRESS) yield [base = start, start];
    else if (kind === START_END) yield [start, list.fixed(8)];
    else yield [start, (kind === OFFSET_PAIR ? base : start) + list.leb128()];
  }
}
