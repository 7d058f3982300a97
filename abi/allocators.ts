// The functions of the C library that allocate memory. C++'s `new` calls one of them.

/** For each, the places of the arguments whose product is the size, counted from 0. */
export const ALLOCATORS = {
  malloc: [0],
  calloc: [0, 1],
  realloc: [1],
  aligned_alloc: [1],
  posix_memalign: [2],
  valloc: [0],
  pvalloc: [0],
} as const;

/** The name of one. */
export type AllocatorName = keyof typeof ALLOCATORS;

/** Which of them a function is, if any. `memalign` is often just another name for `aligned_alloc`. */
export function allocatorNamed(name: string): AllocatorName | undefined {
  if (name === "memalign") return "aligned_alloc";
  return Object.hasOwn(ALLOCATORS, name) ? name as AllocatorName : undefined;
}
