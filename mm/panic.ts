/** The kernel broke one of its own invariants. No program should be able to cause this. */
export class KernelPanic extends Error {
  /** The error's kind. */
  override readonly name = "KernelPanic";
}
