// Recognises the instructions of extensions that this CPU lacks, so that a fault can name them.

/** An extension, and its instructions: the words that have the bits `match` under `mask`. */
type Extension = readonly [name: string, ...patterns: (readonly [mask: number, match: number])[]];

const VECTORS = "the V extension (vectors)";

/** The first that matches counts. A compressed instruction's mask has only the low 16 bits. */
// deno-fmt-ignore
const EXTENSIONS: readonly Extension[] = [
  [VECTORS, [0x7f, 0x57], [0x705f, 0x0007], [0x705f, 0x5007], [0x605f, 0x6007]],
  ["the Zvk extensions (vector cryptography)", [0x707f, 0x2077]],
  ["the Zcb extension (more compressed instructions)", [0xf003, 0x8000], [0xfc43, 0x9c41]],
  ["the Zcmop extension (compressed may-be-operations)", [0xf8ff, 0x6081]],
  ["the Zimop extension (may-be-operations)", [0xb3c0_707f, 0x81c0_4073], [0xb200_707f, 0x8200_4073]],
  ["the Zbc extension (carry-less multiplication)", [0xfe00_407f, 0x0a00_0033]],
  [
    "the Zfa extension (more floating-point instructions)",
    [0xf9f0_707f, 0xf010_0053], [0xf800_607f, 0x2800_2053], [0xf9e0_007f, 0x4040_0053],
    [0xfff0_707f, 0xc280_1053], [0xf800_607f, 0xa000_4053],
  ],
  ["the Zfbfmin extension (bfloat16)", [0xfff0_007f, 0x4060_0053], [0xfff0_007f, 0x4480_0053]],
  [
    "the Q extension (quad precision)",
    [0x705f, 0x4007], [0x0600_0073, 0x0600_0043], [0x0600_007f, 0x0600_0053], [0xf9f0_007f, 0x4030_0053],
  ],
  [
    "the Zfh extension (half precision)",
    [0x705f, 0x1007], [0x0600_0073, 0x0400_0043], [0x0600_007f, 0x0400_0053], [0xf9f0_007f, 0x4020_0053],
  ],
  ["the Zicboz extension (zeroing cache blocks)", [0xfff0_7fff, 0x0040_200f]],
  ["the Zicbom extension (managing cache blocks)", [0xffc0_7fff, 0x0000_200f]],
  ["the Zalasr extension (acquiring loads and releasing stores)", [0xf000_407f, 0x3000_002f]],
  ["the Zabha extension (atomic bytes and halfwords)", [0x607f, 0x002f]],
  ["the Zacas extension (compare and swap)", [0xf800_007f, 0x2800_002f]],
  ["the Zawrs extension (waiting on a reservation)", [0xfeff_ffff, 0x00d0_0073]],
  [
    "the Zbkb extension (bit manipulation for cryptography)",
    [0xfe00_7077, 0x0800_4033], [0xfe00_707f, 0x0800_7033], [0xfff0_707f, 0x6870_5013],
  ],
  ["the Zbkx extension (crossbar permutations)", [0xfe00_707f, 0x2800_2033], [0xfe00_707f, 0x2800_4033]],
  [
    "the Zkn extensions (AES and SHA-2)",
    [0xf200_707f, 0x3200_0033], [0xfe00_707f, 0x7e00_0033], [0xfe00_707f, 0x3000_1013], [0xff80_707f, 0x1000_1013],
  ],
  ["the Zks extensions (SM3 and SM4)", [0x3a00_707f, 0x3000_0033], [0xffe0_707f, 0x1080_1013]],
  ["a vendor's own extension", [0x5f, 0x0b], [0x5f, 0x5b]],
];

/** `vstart`, `vxsat`, `vxrm`, `vcsr`, `vl`, `vtype` and `vlenb`. */
const VECTOR_REGISTERS = [0x008, 0x009, 0x00a, 0x00f, 0xc20, 0xc21, 0xc22];
const SEED = 0x015;

/** The extension that an illegal instruction seems to be from, if any. */
export function extensionOf(word: number): string | undefined {
  return EXTENSIONS.find(([_name, ...patterns]) =>
    patterns.some(([mask, match]) => (word & mask) >>> 0 === match)
  )?.[0];
}

/** The same for a control register that this CPU does not have. */
export function extensionOfRegister(number: number): string | undefined {
  if (VECTOR_REGISTERS.includes(number)) return VECTORS;
  return number === SEED ? "the Zkr extension (entropy)" : undefined;
}
