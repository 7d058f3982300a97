/** The `funct7` values of Zba, Zbb, Zbs and Zicond, and the immediates of their unary instructions. */
const FUNCT7 = [0x04, 0x05, 0x07, 0x10, 0x14, 0x20, 0x24, 0x30, 0x34];
const UNARY = [0x600, 0x601, 0x602, 0x603, 0x604, 0x605, 0x287, 0x687, 0x6b8, 0x698, 0x080];

/** A random word in or near those extensions. It is made without the decoder, so many are illegal. */
export function bitManipulationWord(random: () => number): number {
  const pick = (...choices) => choices[random() % choices.length];
  const word = (opcode, funct3, top) => top << 20 | funct3 << 12 | random() & 0xf8f80 | opcode;
  const top = pick(...FUNCT7) << 5 | random() % 32;
  switch (random() % 8) {
    case 0:
      return word(pick(0x13, 0x1b), pick(1, 5), top ^ pick(0, 32));
    case 1:
      return word(pick(0x13, 0x1b), pick(1, 1, 5), pick(...UNARY));
    case 2:
      return pick(word(0x3b, 4, 0x080), word(0x13, pick(1, 5), pick(...UNARY)));
    default:
      return word(pick(0x33, 0x33, 0x3b), random() % 8, top);
  }
}
