// An editor or a checkout may give a text other line ends, or a byte-order mark (BOM).

import { Buffer } from "node:buffer";

const BOM = "\xef\xbb\xbf";

/** The same text in one of those forms. */
export interface TextForm {
  readonly bytes: Uint8Array;
  /** How it differs from the file, in words. */
  readonly difference: string;
}

/** A text with LF or CRLF and with or without a BOM; first with LF and none. A binary has no forms. */
export function* textForms(file: Uint8Array): Generator<TextForm> {
  if (file.includes(0)) return;
  // One character for each byte, so that the encoding does not matter.
  const text = Buffer.from(file.buffer, file.byteOffset, file.length).toString("latin1");
  const mark = text.startsWith(BOM) ? BOM : "";
  const body = text.slice(mark.length);
  const plain = body.replaceAll("\r\n", "\n");
  for (const lines of [plain, body, plain.replaceAll("\n", "\r\n")]) {
    for (const start of ["", BOM]) {
      const differences = [lines !== body && "line ends", start !== mark && "byte-order mark"];
      yield {
        bytes: Buffer.from(start + lines, "latin1"),
        difference: differences.filter(Boolean).join(" and "),
      };
    }
  }
}
