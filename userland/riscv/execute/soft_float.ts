// IEEE 754 arithmetic in any rounding mode, with its flags. JavaScript's has neither.
//
// A finite number is an integer times a power of two. Each operation works out its result exactly
// in that form, with bigints, and rounds once. Numbers come and go as their bits.

/** The rounding modes, by their numbers in an instruction. */
export const [NEAREST_EVEN, TO_ZERO, DOWN, UP, NEAREST_AWAY] = [0, 1, 2, 3, 4];
/** The flags, as `fflags` holds them. */
export const [INEXACT, UNDERFLOW, OVERFLOW, DIVIDE_BY_ZERO, INVALID] = [1, 2, 4, 8, 16];

/** The rounding mode of the instruction under way, and the flags raised so far. */
export interface FloatState {
  rounding: number;
  flags: number;
}

/** A number taken apart. If it is finite, its magnitude is `digits` times 2 to the `exponent`. */
export interface Parts {
  readonly kind: "finite" | "infinite" | "quiet" | "signalling";
  readonly negative: boolean;
  readonly digits: bigint;
  readonly exponent: number;
}

/** Whether a number is a NaN. */
export function isNan({ kind }: Parts): boolean {
  return kind === "quiet" || kind === "signalling";
}

/** An integer as a number. */
export function fromInteger(value: bigint): Parts {
  return { kind: "finite", negative: value < 0n, digits: value < 0n ? -value : value, exponent: 0 };
}

/** Single or double precision. */
export class Format {
  readonly sign: bigint;
  readonly infinity: bigint;
  /** The one NaN that RISC-V's arithmetic makes. */
  readonly nan: bigint;
  /** The weight of a subnormal's lowest bit. */
  readonly #leastExponent: number;
  readonly #hiddenBit: bigint;

  constructor(exponentBits: number, private readonly fractionBits: number) {
    this.#hiddenBit = 1n << BigInt(fractionBits);
    this.sign = this.#hiddenBit << BigInt(exponentBits);
    this.infinity = this.sign - this.#hiddenBit;
    this.nan = this.infinity | this.#hiddenBit >> 1n;
    this.#leastExponent = 2 - 2 ** (exponentBits - 1) - fractionBits;
  }

  unpack(bits: bigint): Parts {
    const negative = bits >= this.sign;
    const magnitude = bits & (this.sign - 1n);
    if (magnitude >= this.infinity) {
      const kind = magnitude === this.infinity
        ? "infinite"
        : magnitude >= this.nan
        ? "quiet"
        : "signalling";
      return { kind, negative, digits: 1n, exponent: 0 };
    }
    // A subnormal has the scale of the least normal number, but no hidden bit.
    const scale = Math.max(0, Number(magnitude >> BigInt(this.fractionBits)) - 1);
    const digits = magnitude - (BigInt(scale) << BigInt(this.fractionBits));
    return { kind: "finite", negative, digits, exponent: this.#leastExponent + scale };
  }

  isSubnormal({ digits }: Parts): boolean {
    return digits < this.#hiddenBit;
  }

  /** The nearest number of this format, by the rounding mode. */
  pack(state: FloatState, number: Parts): bigint {
    if (isNan(number)) return this.#nanFrom(state, [number]);
    const { kind, negative, digits, exponent } = number;
    const sign = negative ? this.sign : 0n;
    if (kind === "infinite") return sign | this.infinity;
    if (digits === 0n) return sign;
    const ideal = exponent + bitLength(digits) - 1 - this.fractionBits;
    const quantum = Math.max(ideal, this.#leastExponent);
    const [rounded, inexact] = roundTo(state.rounding, number, quantum);
    // The hidden bit adds one to the exponent field, and so does a carry out of the rounding.
    const magnitude = (BigInt(quantum - this.#leastExponent) << BigInt(this.fractionBits)) +
      rounded;
    if (magnitude >= this.infinity) {
      state.flags |= OVERFLOW | INEXACT;
      const towardsZero = state.rounding === TO_ZERO || state.rounding === (negative ? UP : DOWN);
      return sign | (towardsZero ? this.infinity - 1n : this.infinity);
    }
    if (inexact) state.flags |= INEXACT;
    if (inexact && ideal < quantum) {
      // RISC-V judges smallness after rounding, as if the exponent had no bound.
      const reachesNormal = ideal === quantum - 1 &&
        roundTo(state.rounding, number, ideal)[0] === this.#hiddenBit << 1n;
      if (!reachesNormal) state.flags |= UNDERFLOW;
    }
    return sign | magnitude;
  }

  add(state: FloatState, a: Parts, b: Parts): bigint {
    if (isNan(a) || isNan(b)) return this.#nanFrom(state, [a, b]);
    if (a.kind === "infinite" && b.kind === "infinite" && a.negative !== b.negative) {
      return this.#invalid(state);
    }
    if (a.kind === "infinite" || b.kind === "infinite") {
      return this.pack(state, a.kind === "infinite" ? a : b);
    }
    const exponent = Math.min(a.exponent, b.exponent);
    const scaled = ({ negative, digits, exponent: own }: Parts): bigint =>
      (negative ? -digits : digits) << BigInt(own - exponent);
    const sum = scaled(a) + scaled(b);
    if (sum !== 0n) return this.pack(state, { ...fromInteger(sum), exponent });
    return (a.negative === b.negative ? a.negative : state.rounding === DOWN) ? this.sign : 0n;
  }

  /** `a * b`, plus `c` if it is given, rounded once. */
  multiply(state: FloatState, a: Parts, b: Parts, c?: Parts): bigint {
    const infinite = a.kind === "infinite" || b.kind === "infinite";
    if (isNan(a) || isNan(b)) return this.#nanFrom(state, [a, b, c ?? a]);
    const digits = a.digits * b.digits;
    if (infinite && digits === 0n) return this.#invalid(state);
    const product: Parts = {
      kind: infinite ? "infinite" : "finite",
      negative: a.negative !== b.negative,
      digits,
      exponent: a.exponent + b.exponent,
    };
    return c ? this.add(state, product, c) : this.pack(state, product);
  }

  divide(state: FloatState, a: Parts, b: Parts): bigint {
    if (isNan(a) || isNan(b)) return this.#nanFrom(state, [a, b]);
    const negative = a.negative !== b.negative;
    const sign = negative ? this.sign : 0n;
    if (b.kind === "infinite") return a.kind === "infinite" ? this.#invalid(state) : sign;
    if (a.kind === "infinite") return sign | this.infinity;
    if (b.digits === 0n) {
      if (a.digits === 0n) return this.#invalid(state);
      state.flags |= DIVIDE_BY_ZERO;
      return sign | this.infinity;
    }
    const dividend = a.digits << BigInt(EXTRA_BITS);
    const digits = withSticky(dividend / b.digits, dividend % b.digits !== 0n);
    return this.pack(state, {
      kind: "finite",
      negative,
      digits,
      exponent: a.exponent - b.exponent - EXTRA_BITS - 1,
    });
  }

  squareRoot(state: FloatState, a: Parts): bigint {
    if (a.negative && a.digits !== 0n && !isNan(a)) return this.#invalid(state);
    if (a.kind !== "finite" || a.digits === 0n) return this.pack(state, a);
    const shift = EXTRA_BITS + (a.exponent & 1);
    const square = a.digits << BigInt(shift);
    // Newton's method, from above.
    let root = 1n << BigInt(Math.ceil(bitLength(square) / 2));
    for (let next; (next = (root + square / root) >> 1n) < root;) root = next;
    const digits = withSticky(root, root * root !== square);
    return this.pack(state, { ...a, digits, exponent: (a.exponent - shift) / 2 - 1 });
  }

  #nanFrom(state: FloatState, operands: readonly Parts[]): bigint {
    return operands.some(({ kind }) => kind === "signalling") ? this.#invalid(state) : this.nan;
  }

  #invalid(state: FloatState): bigint {
    state.flags |= INVALID;
    return this.nan;
  }
}

/** Enough that a quotient or a root always has more digits than a double keeps. */
const EXTRA_BITS = 128;

/** A number rounded to an integer, which is clamped to a range. */
export function toInteger(state: FloatState, number: Parts, least: bigint, most: bigint): bigint {
  const [magnitude, inexact] = roundTo(state.rounding, number, 0);
  const value = number.negative ? -magnitude : magnitude;
  if (number.kind === "finite" && value >= least && value <= most) {
    if (inexact) state.flags |= INEXACT;
    return value;
  }
  state.flags |= INVALID;
  return number.negative && !isNan(number) ? least : most;
}

/** A magnitude as a whole number of units of 2 to the `quantum`, and whether that lost anything. */
function roundTo(
  mode: number,
  { negative, digits, exponent }: Parts,
  quantum: number,
): [bigint, boolean] {
  const shift = BigInt(quantum - exponent);
  const kept = digits >> shift;
  const lost = shift > 0n ? digits - (kept << shift) : 0n;
  if (lost === 0n) return [kept, false];
  const half = 1n << (shift - 1n);
  const away = mode === NEAREST_EVEN
    ? lost > half || (lost === half && (kept & 1n) === 1n)
    : mode === NEAREST_AWAY
    ? lost >= half
    : mode === (negative ? DOWN : UP);
  return [away ? kept + 1n : kept, true];
}

/** One more digit stands for all that were cut off. */
function withSticky(digits: bigint, isCut: boolean): bigint {
  return digits << 1n | (isCut ? 1n : 0n);
}

function bitLength(value: bigint): number {
  const hex = value.toString(16);
  return 4 * hex.length + 28 - Math.clz32(parseInt(hex[0], 16));
}
