// Operations of `futex`.

/** Sleep if the word holds the value; the timeout is a duration. */
export const FUTEX_WAIT = 0;
/** Wake some waiters. */
export const FUTEX_WAKE = 1;
/** `FUTEX_WAIT` with a bitset; the timeout is a time. */
export const FUTEX_WAIT_BITSET = 9;
/** Wake only waiters whose bitset overlaps. */
export const FUTEX_WAKE_BITSET = 10;
/** Only this address space uses the word. */
export const FUTEX_PRIVATE_FLAG = 128;
/** The timeout is on `CLOCK_REALTIME`. */
export const FUTEX_CLOCK_REALTIME = 256;
/** The bitset that overlaps every other. */
export const FUTEX_BITSET_MATCH_ANY = 0xffff_ffff;
/** Wake some waiters, and move others to a second word. */
export const FUTEX_REQUEUE = 3;
/** The same, if the word holds a value. */
export const FUTEX_CMP_REQUEUE = 4;
