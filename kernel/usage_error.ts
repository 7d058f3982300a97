/** kernlet cannot do what was asked: an option is bad, or a script misuses `sys`. */
export class UsageError extends Error {
  /** The error's kind. */
  override readonly name: string = "UsageError";
}

/** Refuses an option that is not a whole number from `min` to `max`. */
export function requireRange(name: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new UsageError(
    `${name} must be a whole number from ${min} to ${BigInt(max)}, not ${value}`,
  );
}
