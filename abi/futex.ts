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
/** Change a second word, wake waiters of the first, and wake the second's if a comparison holds. */
export const FUTEX_WAKE_OP = 5;
/** Take a lock whose word holds its owner's thread id; the timeout is a time on `CLOCK_REALTIME`. */
export const FUTEX_LOCK_PI = 6;
/** Hand such a lock to its first waiter. */
export const FUTEX_UNLOCK_PI = 7;
/** Take it only if it is free. */
export const FUTEX_TRYLOCK_PI = 8;
/** Wait on a word, to be moved from there to such a lock. */
export const FUTEX_WAIT_REQUEUE_PI = 11;
/** Move those waiters, if the word holds a value. */
export const FUTEX_CMP_REQUEUE_PI = 12;
/** `FUTEX_LOCK_PI`, with the timeout on `CLOCK_MONOTONIC` unless the flag says otherwise. */
export const FUTEX_LOCK_PI2 = 13;

/** In a lock's word: someone may wait, so only the kernel can unlock it. */
export const FUTEX_WAITERS = 0x8000_0000;
/** In a lock's word: the last owner ended without unlocking it. */
export const FUTEX_OWNER_DIED = 0x4000_0000;
/** In a lock's word: the owner's thread id. */
export const FUTEX_TID_MASK = 0x3fff_ffff;
