// Seeded random numbers. Recordings name seeds, so this sequence must never change.

/** Scrambles 32 bits, so that neighbouring inputs share nothing. */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** A source of unsigned 32-bit numbers: a Weyl sequence, scrambled. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => scramble(state = (state + 0x9e3779b9) | 0);
}
