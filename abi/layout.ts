// Converts between a C struct's little-endian bytes and a plain object.

/** A field's C type. A `u64` of all ones reads as `Infinity`; `bits64` keeps every bit. */
type FieldType = "u8" | "i16" | "u16" | "i32" | "u32" | "i64" | "u64" | "bits64";

/** A struct's fields: numbers, except for 64-bit sets. */
type Fields<T> = { [Name in keyof T]: number | bigint };

const ALL_ONES = 2n ** 64n - 1n;

/** Where each field of a struct lies. Bytes that no field covers are padding, written as zeros. */
export class Layout<T extends Fields<T>> {
  readonly #fields: { name: keyof T; offset: number; type: FieldType }[];
  // Each struct passes through these, since making a typed array costs more than a syscall.
  readonly #bytes: Uint8Array;
  readonly #view: DataView;

  constructor(
    readonly size: number,
    fields: NoInfer<Record<keyof T, readonly [offset: number, type: FieldType]>>,
  ) {
    this.#fields = (Object.keys(fields) as (keyof T)[]).map((name) => ({
      name,
      offset: fields[name][0],
      type: fields[name][1],
    }));
    this.#bytes = new Uint8Array(size);
    this.#view = new DataView(this.#bytes.buffer);
  }

  /** The struct's bytes. Missing fields are zero. */
  encode(struct: Partial<T>): Uint8Array {
    return this.#write(struct).slice();
  }

  /** Adds the same bytes to an ordinary array, which is much cheaper to make. */
  append(bytes: number[], struct: Partial<T>): number[] {
    const written = this.#write(struct);
    for (let index = 0; index < this.size; index++) bytes.push(written[index]);
    return bytes;
  }

  #write(struct: Partial<T>): Uint8Array {
    const view = this.#view;
    for (let index = 0; index < this.size; index++) view.setUint8(index, 0);
    for (const { name, offset, type } of this.#fields) {
      const value: number | bigint = struct[name] ?? 0;
      if (type === "u8") view.setUint8(offset, Number(value));
      else if (type === "i16" || type === "u16") view.setUint16(offset, Number(value), true);
      else if (type === "i32" || type === "u32") view.setUint32(offset, Number(value), true);
      else view.setBigUint64(offset, toBits(value), true);
    }
    return this.#bytes;
  }

  /** The struct that `bytes` hold, from `start` on. */
  decode(bytes: Uint8Array, start: number = 0): T {
    for (let index = 0; index < this.size; index++) this.#bytes[index] = bytes[start + index];
    return this.#read();
  }

  /** The struct in the bytes that `fill` provides, or the error that it returns in place of 0. */
  decodeFrom(fill: (bytes: Uint8Array) => number): T | number {
    return fill(this.#bytes) || this.#read();
  }

  #read(): T {
    const struct = {} as Record<keyof T, number | bigint>;
    for (const { name, offset, type } of this.#fields) {
      struct[name] = read(this.#view, offset, type);
    }
    return struct as T;
  }

  /** The structs of an array. */
  decodeAll(bytes: Uint8Array): T[] {
    const length = Math.floor(bytes.length / this.size);
    return Array.from({ length }, (_, index) => this.decode(bytes, index * this.size));
  }
}

function toBits(value: number | bigint): bigint {
  if (typeof value === "bigint") return value;
  return Number.isFinite(value) && value < 2 ** 64 ? BigInt(Math.trunc(value)) : ALL_ONES;
}

function read(view: DataView, offset: number, type: FieldType): number | bigint {
  if (type === "u8") return view.getUint8(offset);
  if (type === "i16") return view.getInt16(offset, true);
  if (type === "u16") return view.getUint16(offset, true);
  if (type === "i32") return view.getInt32(offset, true);
  if (type === "u32") return view.getUint32(offset, true);
  if (type === "i64") return Number(view.getBigInt64(offset, true));
  const bits = view.getBigUint64(offset, true);
  if (type === "bits64") return bits;
  return bits === ALL_ONES ? Infinity : Number(bits);
}
