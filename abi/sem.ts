// Commands and flags of System V semaphores.

/** The last process to use a semaphore. */
export const GETPID = 11;
/** A semaphore's value. */
export const GETVAL = 12;
/** Every value of the set. */
export const GETALL = 13;
/** How many wait for a semaphore to rise. */
export const GETNCNT = 14;
/** How many wait for it to be zero. */
export const GETZCNT = 15;
/** Set a semaphore's value. */
export const SETVAL = 16;
/** Set every value. */
export const SETALL = 17;
/** `IPC_STAT` by table index; returns the id. */
export const SEM_STAT = 18;
/** `IPC_INFO`, with what all sets use. */
export const SEM_INFO = 19;
/** `SEM_STAT` without the permission check. */
export const SEM_STAT_ANY = 20;
/** Take the operation back when the process ends. */
export const SEM_UNDO = 0x1000;
