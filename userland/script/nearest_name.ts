/** The name that takes the fewest slips of the hand to become `typed`. */
export function nearestName(typed: string, names: readonly string[]): string {
  const distances = names.map((name) => editDistance(typed.toLowerCase(), name.toLowerCase()));
  return names[distances.indexOf(Math.min(...distances))];
}

/** A slip adds, drops or changes a letter, or swaps two neighbours. */
function editDistance(one: string, other: string): number {
  // `table[i][j]` is the distance between the first i letters of one and the first j of the other.
  const table: number[][] = [];
  for (let i = 0; i <= one.length; i++) {
    table.push([]);
    for (let j = 0; j <= other.length; j++) {
      const isSwap = i > 1 && j > 1 && one[i - 1] === other[j - 2] && one[i - 2] === other[j - 1];
      table[i][j] = i === 0 || j === 0 ? i + j : Math.min(
        table[i - 1][j] + 1,
        table[i][j - 1] + 1,
        table[i - 1][j - 1] + Number(one[i - 1] !== other[j - 1]),
        isSwap ? table[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return table[one.length][other.length];
}
