/** How many items pass a test, in a list that has all those first. It is a binary search. */
export function countLeading<T>(list: readonly T[], passes: (item: T) => boolean): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(list[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
