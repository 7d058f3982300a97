// Paths, arguments and environments are bytes, and need not be UTF-8. They are kept as strings in
// which each stray byte 0xNN is the lone surrogate U+DCNN, as in Python. So nothing is lost, and a
// name that is UTF-8 is an ordinary string.

import { toBytes, toText } from "./text.ts";

/** A well-formed UTF-8 sequence of several bytes, or else one byte that is not ASCII. */
const NOT_ASCII = new RegExp(
  [
    /[\xc2-\xdf][\x80-\xbf]/,
    /(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]/,
    /(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf]{2}/,
    /[\x80-\xff]/,
  ].map(({ source }) => source).join("|"),
  "g",
);
const ESCAPE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** Any bytes as a string that `fromOsString` turns back into them. */
export function toOsString(bytes: Uint8Array): string {
  const text = toText(bytes);
  if (!text.includes("\ufffd")) return text;
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("").replace(
    NOT_ASCII,
    (found) =>
      found.length === 1
        ? String.fromCharCode(ESCAPE + found.charCodeAt(0))
        : toText(Uint8Array.from(found, (byte) => byte.charCodeAt(0))),
  );
}

/** The bytes that such a string stands for. */
export function fromOsString(text: string): Uint8Array {
  if (!ESCAPED_BYTE.test(text)) return toBytes(text);
  return Uint8Array.from(
    text.split(ESCAPED_BYTE).flatMap((part) =>
      escapedByte(part) ?? (part === "" ? [] : [...toBytes(part)])
    ),
  );
}

/** The byte that a character stands for, if it is a stray one. */
export function escapedByte(character: string): number | undefined {
  return ESCAPED_BYTE.test(character) ? character.charCodeAt(0) - ESCAPE : undefined;
}
