// Text crosses into and out of guest memory as UTF-8.

const ENCODER = new TextEncoder();
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });

/** Text as UTF-8; bytes as they are. */
export function toBytes(data: string | Uint8Array): Uint8Array {
  return typeof data === "string" ? ENCODER.encode(data) : data;
}

/** UTF-8 as text. A leading byte-order mark is data like any other, and is kept. */
export function toText(bytes: Uint8Array): string {
  return DECODER.decode(bytes);
}
