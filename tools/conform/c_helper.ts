/** A definition that a C program carries only if the case uses it. */
export interface CHelper {
  /** Its C source. */
  readonly source: string;
  /** The helpers that must come before it. */
  readonly uses?: readonly CHelper[];
  /** C statements for the start of `main`. */
  readonly atStart?: string;
  /** A C statement for the end of the run, before the IPC objects go. */
  readonly atEnd?: string;
  /** A C statement that removes IPC objects. */
  readonly removal?: string;
}
