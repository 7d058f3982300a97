/** A definition that a C program carries only if the case uses it. */
export interface CHelper {
  /** Its C source. */
  readonly source: string;
  /** What the kit without libc has in its place. It is empty if a file of `kit/` defines it. */
  readonly withoutLibc?: string;
  /** The helpers that must come before it. */
  readonly uses?: readonly CHelper[];
  /** C statements for the start of `main`, in a program with libc. */
  readonly atStart?: string;
  /** A C statement for the end of such a program, before the IPC objects go. */
  readonly atEnd?: string;
  /**
   * For a helper that makes an IPC object: the function that it hands to `at_end`, and that
   * function's statement, which finds the object in `value`.
   */
  readonly removal?: { readonly name: string; readonly statement: string };
}

/** Each helper once, after those that it uses. */
export function inOrder(helpers: readonly CHelper[]): CHelper[] {
  return [...new Set(helpers.flatMap((helper) => [...inOrder(helper.uses ?? []), helper]))];
}
